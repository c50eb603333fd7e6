#pragma once

#include "solvers/solver.h"

namespace deblur {

// One channel's data, with a prediction wherever a sample was not measured, or was clipped and the prediction is
// brighter. Only the short runs that hold such samples are ever visited.
class Completion {
 public:
  Completion(const Observation& observation, size_t channel);

  // Predicts from H·x, carried on by `momentum` times its last move.
  void update(PlaneView<const float> blurred, float momentum);

  PlaneView<const float> data() const { return completed_; }

 private:
  const Observation& observation_;
  size_t channel_;
  Plane<float> completed_;
  std::vector<ptrdiff_t> runs_;
  Buffer<float> before_;  // H·x in each run at the last update
};

}  // namespace deblur
