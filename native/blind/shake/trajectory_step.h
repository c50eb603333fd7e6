#pragma once

#include "blind/shake/trajectory.h"
#include "blind/shake/window_costs.h"

namespace deblur {

// A trajectory while it is fitted at one scale. Its knots move to the least of
//
//   the windows' costs + tension·(its length) + stiffness·Σ acceleration²
class TrajectoryFit {
 public:
  // The windows are of a picture that is `factor` times smaller than the trajectory's.
  TrajectoryFit(const Trajectory& start, const std::vector<Rect>& windows, double factor, int growth);

  // Moves the knots by accelerated descent, and then the softness and the perspective by Newton's steps.
  void step(std::vector<KernelCost> costs, const KernelPrior& prior, int steps, const Context& context);

  PlaneView<const float> kernel(size_t window) const { return kernels_[window]; }
  Trajectory trajectory() const { return trajectoryOf(knots_, lens_, factor_, softness_); }

 private:
  Stroke strokeOf(const std::vector<Knot>& knots, size_t window, const Lens& lens) const;
  std::vector<float> curvatures(const WindowCosts& costs) const;
  double differentiate(WindowCosts& costs, const std::vector<Knot>& knots, std::vector<Knot>& slopes,
                       const Context& context) const;
  void stepKnots(WindowCosts& costs, int steps, const Context& context);

  std::vector<Rect> windows_;
  double factor_;
  Lens lens_;
  std::vector<Knot> knots_;
  double softness_;
  int width_ = 0;
  int height_ = 0;
  float stepSize_ = 0.5F;  // it is carried from round to round
  std::vector<Plane<float>> kernels_;
};

}  // namespace deblur
