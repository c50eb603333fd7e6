#pragma once

#include "solvers/solver.h"

namespace deblur {

// The way of a Richardson–Lucy step through the blur, to the data and back, under the observation's boundary.
class BackProjection {
 public:
  using RowStream = Blur<float>::RowStream;

  // A pixel that sends less than `leastSeen` of its light into the frame moves more slowly, or noise would drive it.
  BackProjection(const Observation& observation, Blur<float>& blur, float leastSeen, const Context& context);

  // Hands Hᵀ·compare(H·scene) to `take`. `amend`, if there is one, first gets all of it as a plane.
  void run(PlaneView<float> scene, const RowStream& compare, const std::function<void(PlaneView<float>)>& amend,
           const RowStream& take, const Context& context);

  // One over Hᵀ(weight), the share of each pixel's light that was measured.
  PlaneView<const float> gain() const { return gain_; }

 private:
  const Observation& observation_;
  Blur<float>& blur_;
  Plane<float> gain_;
  Plane<float> whole_;  // held only if the boundary or an amendment needs it
  Depth seen_;
};

}  // namespace deblur
