#pragma once

#include <memory>

#include "solvers/completion.h"

namespace deblur {

// What is known about sharp pictures, as one step of the splitting needs it.
class Prior {
 public:
  Prior() = default;
  Prior(const Prior&) = delete;
  Prior& operator=(const Prior&) = delete;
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

// Minimises ½‖weight·(H·x − data)‖² plus a prior, by turns. Samples that were not measured, or were clipped, are
// unknowns too, as in Almeida and Figueiredo, "Deconvolving images with unknown boundaries using the alternating
// direction method of multipliers". They are filled in from H·x with Nesterov's momentum, which settles the border
// in fewer steps than their multipliers do, and leaves the measured samples exact from the first.
class Splitting final : public Solver {
 public:
  Splitting(const Observation& observation, Blur<float>& blur, std::unique_ptr<Prior> prior, const Context& context);

  void step(const Context& context) override;
  Channels finish(const Context& context) override;

  // One channel of the data, continued by the present estimate where there is none.
  PlaneView<const float> continuedData(size_t channel);

 private:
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
