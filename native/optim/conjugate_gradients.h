#pragma once

#include "image/arithmetic.h"

namespace deblur {

// Conjugate gradients on A·x = b, for a symmetric positive A, preconditioned by a diagonal M⁻¹:
//
//   z = M⁻¹·r       p′ = z + (rᵀz / its last value)·p       α = rᵀz / pᵀAp       x′ = x + α·p       r′ = r − α·A·p
//
// `residual` holds b − A·x at the start, and multiply(p, to) sets A·p.
template <class Multiply>
void conjugateGradients(const Multiply& multiply, PlaneView<const float> inverseDiagonal, PlaneView<float> residual,
                        int steps, PlaneView<float> x, const Context& context) {
  Plane<float> direction(x.width, x.height);
  Plane<float> work(x.width, x.height);
  double previous = INFINITY;
  for (int step = 0; step < steps; ++step) {
    mapPlanes(context, work, std::multiplies<>(), residual, inverseDiagonal);
    const double progress = dot<float>(residual, work, context);
    combine<float>(progress / std::exchange(previous, progress), direction, 1, work, context);
    multiply(direction.view(), work);
    const double curvature = dot<float>(direction, work, context);
    if (!(progress > 1e-20 && curvature > 0)) return;
    combine<float>(1, x, progress / curvature, direction, context);
    combine<float>(1, residual, -progress / curvature, work, context);
  }
}

}  // namespace deblur
