#pragma once

#include <optional>

#include "solvers/solver.h"

namespace deblur {

struct SkySettings {
  bool accelerate = true;
  float variation = 0;                   // the weight of a total-variation term on the points
  float strength = 1;                    // what both parts' smoothness is divided by
  float leastNoise = 0;                  // under which the noise is never taken to be
  std::optional<float> noise = {};       // left out, it is measured at each place
  std::optional<float> background = {};  // the floor of the smooth part, if it is known
};

// One channel of a sky, as points p ≥ 0 on a smooth part s that may go down as well as up:
//
//   data = H·(p + s) + noise       g = Hᵀ(weight·(data − H·p − H·s) / (H·p + q)) / Hᵀ(weight)
//
//   p′ = p·(1 + g − ∇ᵀ·κ·∇p / q)       s′ = s + u·q·g − ∇ᵀ·λ·∇s
//
// The first is Richardson–Lucy's step over the background H·s, with a pedestal q of a few deviations of the noise, as
// in the two channels of Hook and Lucy ("Image restorations of high photometric quality"). A zero stays zero, so points
// arise only where the start puts some light. The second descends a least-squares fit whose stiffness λ is the noise's
// power over that of the scene's texture there: an empty sky stays flat, and a galaxy's dust lanes deepen.
//
// No ring can form around a star, since p cannot go negative, and u falls to 0 where starlight outshines the clutter
// around it: there s only follows its surroundings. Nor may s go far below the darkest data around, which holds it up
// in a crowd of stars that looks like texture. κ is a slight stiffness that keeps what is wider than a star from
// breaking up. Both steps are damped where their stiffness would make them overshoot, and have Nesterov's momentum.
//
// Everything that sets a weight is measured near the place that it serves, so tiles and exposures agree.
class SkyFit {
 public:
  SkyFit(const Observation& observation, size_t channel, const KernelField& field, Blur<float>& blur,
         const SkySettings& settings, const Context& context);

  void step(const Context& context) { step(true, context); }
  Plane<float> finish(const Context& context);

 private:
  // In deviations of the noise. Less sharpens faint things sooner, and the noise with them.
  static constexpr float pedestal = 4;

  // A part of the scene, and the same carried on by its momentum, where the next step starts.
  struct Part {
    Plane<float> now;
    Plane<float> ahead;
  };

  // In sky_start.cpp.
  void start(const KernelField& field, const Context& context);
  Plane<float> matched(Plane<float> light, const Context& context);
  void seedPoints(PlaneView<const float> excess, PlaneView<const float> clippedStars, float noiseGain,
                  const Context& context);

  Plane<float> starlightOf(PlaneView<float> points, const Context& context);
  void step(bool movesSmooth, const Context& context);

  const Observation& observation_;
  PlaneView<const float> data_;
  Blur<float>& blur_;
  SkySettings settings_;
  Plane<float> weight_;     // the observation's, but 0 on hits
  Plane<float> gain_;       // 1 / Hᵀ(weight)
  Plane<float> noise_;      // its deviation, without that of the points' own photons
  Plane<float> clutter_;    // the deviation of noise and texture together, as Hᵀ passes them
  Plane<float> stiffness_;  // λ
  Plane<float> floor_;      // the least that s may be
  Part points_;
  Part smooth_;
  int steps_ = 0;
};

}  // namespace deblur
