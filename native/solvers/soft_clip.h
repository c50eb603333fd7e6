#pragma once

#include "solvers/solver.h"

namespace deblur {

// Richardson–Lucy for data that went through a soft clip R (Whyte, Sivic and Zisserman, "Deblurring shaken and
// partially saturated images"), with R and R′ taken at H·y:
//
//   x′ = y · (1 + Hᵀ(weight·R′·(data / R − 1)) / Hᵀ(weight))       y′ = x′ + momentum·(x′ − x)
//
// Its result is grainy. But it cannot go negative, and takes a lamp to hundreds of times white in a few steps, so it
// shows where the lights are and what no blur of any light could have made.
class SoftClipLucy {
 public:
  SoftClipLucy(const Observation& observation, Blur<float>& blur, const Context& context);

  // The scene behind one channel, after so many steps from the data.
  Plane<float> solve(size_t channel, int steps, const Context& context);

 private:
  const Observation& observation_;
  Blur<float>& blur_;
  Plane<float> gain_;
  Plane<float> work_;
};

}  // namespace deblur
