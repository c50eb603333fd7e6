#pragma once

#include "solvers/richardson_lucy.h"

namespace deblur {

struct PenalisedSettings {
  float background = 0;  // as in LucySettings
  float pedestal = 0;
  float roughness = 0;   // the weight of the penalty, which like the likelihood grows in proportion to the light
  float depthShare = 0;  // of that weight, between slices
  float sieve = 0;       // its tap; see sieve.h
};

// Richardson–Lucy for one channel of a stack, with Good's roughness as a penalty (Good and Gaskins, "Nonparametric
// roughness penalties for probability densities"), so that it has a solution to settle on:
//
//   the least of  Σ weight·(H·x − data·log H·x) + roughness·Σ |∇x|² / 2x,   x ≥ 0
//
// Each step is the gradient over the curvature of the two terms, with Polyak's heavy ball. The plain iteration scales a
// voxel's step by its own light, so a dim spot that the first steps darken, beside a bright cell, never comes back.
// Here the scale also has a share of the data.
//
// The blur that it is given must have been through the sieve.
class PenalisedLucy final : public Solver {
 public:
  PenalisedLucy(const Observation& observation, Blur<float>& blur, PenalisedSettings settings, const Context& context);

  void step(const Context& context) override { step({}, context); }
  // A step that shows H·x on the way, a few rows at a time and from several threads.
  using Look = std::function<void(int top, PlaneView<const float> rows)>;
  void step(const Look& look, const Context& context);
  Channels finish(const Context& context) override;

 private:
  const Observation& observation_;
  PenalisedSettings settings_;
  BackProjection projection_;
  Plane<float> scene_;  // without the background
  Plane<float> before_;
  int steps_ = 0;
};

}  // namespace deblur
