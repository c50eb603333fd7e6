#pragma once

#include <optional>

#include "solvers/back_projection.h"

namespace deblur {

struct LucySettings {
  bool accelerate = true;
  float smoothing = 0;                     // the weight of the total-variation term
  float background = 0;                    // the level that the blur did not make
  float pedestal = 0;                      // the light whose photon noise is that of the background
  float flatStart = 0;                     // if above 0, the scene starts at this level and not as the data
  float leastSeen = 0.5F;                  // see BackProjection
  std::optional<float> darkestStart = {};  // left out, it is well under the pedestal
  std::optional<float> knee = {};          // the width of the bend, if the data went through a soft clip
  std::optional<float> sparsity = {};      // the share of its light that a pixel well under 0.3 loses at each step
};

// The Richardson–Lucy iteration (Richardson, "Bayesian-based iterative method of image restoration"), which climbs the
// likelihood of data ~ Poisson(H·x):
//
//   x′ = y · Hᵀ(weight·data / H·y) / Hᵀ(weight)       y′ = x′ + momentum·(x′ − x)
//
// It keeps x non-negative, and H·x as bright in total as the data. Dividing by Hᵀ(weight) lets the scene go on past
// the frame (Bertero and Boccacci, "A simple method for the reduction of boundary effects in the Richardson-Lucy
// approach to image deconvolution").
//
// A background b is taken off the data and added to the result, which is then never below it: so no dark ring can form
// around a star. The pedestal is added to both the data and H·y, which stands for read noise and lets samples fall
// below b (Snyder, Hammoud and White, "Image recovery from data acquired with a charge-coupled-device camera").
//
// Through a soft clip R, the ratio less 1 becomes R′·(data / R − 1), with R and R′ taken at H·y (Whyte, Sivic and
// Zisserman, "Deblurring shaken and partially saturated images").
//
// The momentum follows Nesterov's fixed sequence and not the data, so that all the tiles of a picture keep one pace.
class RichardsonLucy final : public Solver {
 public:
  RichardsonLucy(const Observation& observation, Blur<float>& blur, LucySettings settings, const Context& context);

  void step(const Context& context) override { step({}, context); }
  Channels finish(const Context& context) override;

  // The root mean square of H·x − data over the measured pixels, as the last step found it.
  double misfit() const { return misfit_; }
  // A step that shows each channel's H·x on the way, a few rows at a time and from several threads.
  using Look = std::function<void(size_t channel, int top, PlaneView<const float> rows)>;
  void step(const Look& look, const Context& context);

 private:
  const Observation& observation_;
  LucySettings settings_;
  Channels estimate_;
  Channels ahead_;  // the estimate carried on by its momentum, where the next step starts
  BackProjection projection_;
  double measured_ = 0;
  double misfit_ = 0;
  int steps_ = 0;
};

// Turns a row of H·x into weight·(data / H·x − 1) for the first channel, as a step does.
void compareCounts(const Observation& observation, float background, float pedestal, float* blurred, int y);

// The scene after so many steps through the clip, which is soft or hard. It is grainy. But it cannot go negative, and
// takes a lamp to hundreds of times white in a few steps, so it shows where the lights are and what no blur of any
// light could have made.
Channels solveThroughClip(const Observation& observation, Blur<float>& blur, int steps, bool isSoft,
                          const Context& context);

}  // namespace deblur
