#pragma once

#include "solvers/solver.h"

namespace deblur {

// What is known about sharp pictures, as one step of ADMM needs it.
class Prior {
 public:
  virtual ~Prior() = default;

  // Looks at the present estimate, and gives the quadratic ½·xᵀRx − pullᵀx that stands for the prior in this step.
  virtual Penalty advance(const Channels& estimate, Channels& pull, const Context& context) = 0;

  // May improve the last estimate. `spare` is workspace of the same shape.
  virtual void finish(Channels& /*estimate*/, Channels& /*spare*/, const Context& /*context*/) {}
};

// A quadratic penalty on the gradient, which falls to `weight` over `steps` steps.
class SmoothPrior final : public Prior {
 public:
  SmoothPrior(double weight, int steps) : weight_(weight), steps_(steps) {}
  Penalty advance(const Channels& estimate, Channels& pull, const Context& context) override;

 private:
  double weight_;
  int steps_;
  int step_ = 0;
};

// The alternating direction method of multipliers (ADMM), for the least of ½‖weight·(H·x − data)‖² + prior(x):
//
//   R, pull = the prior's quadratic about x, from its split variables and their multipliers
//   y       = the data, or H·x + momentum·(its last move) where a sample was not measured or was clipped
//   x′      = (HᵀH + R)⁻¹·(Hᵀy + pull)
//
// Samples that were not measured are unknowns, as in Almeida and Figueiredo, "Deconvolving images with unknown
// boundaries using the alternating direction method of multipliers". Momentum settles the border in fewer steps than
// their multipliers do, and leaves the measured samples exact from the first.
class Admm final : public Solver {
 public:
  // `start` is a first guess of the scene. Left out, it is the observation's channels.
  Admm(const Observation& observation, Blur<float>& blur, std::unique_ptr<Prior> prior, const Context& context,
       Channels start = {});

  void step(const Context& context) override;
  Channels finish(const Context& context) override;

  // One channel of the data, continued by the present estimate where there is none.
  PlaneView<const float> continuedData(size_t channel, float momentum = 0);

 private:
  // One channel of y. Only the short runs that hold unmeasured or clipped samples are ever visited.
  struct Completion {
    Plane<float> data;
    std::vector<ptrdiff_t> runs;
    std::vector<float> before;  // H·x in each run at the last step
  };

  void pullToFrame(size_t channel, double weight, const Context& context);

  const Observation& observation_;
  Blur<float>& blur_;
  std::unique_ptr<Prior> prior_;
  Channels estimate_;
  Channels blurred_;
  std::vector<Completion> completions_;
  Channels pull_;
  int steps_ = 0;
  // Only when the boundary binds the pixels past the frame.
  Channels frameMultipliers_;
  Plane<float> mirrorCounts_;
};

}  // namespace deblur
