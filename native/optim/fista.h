#pragma once

#include "image/arithmetic.h"

namespace deblur {

// Nesterov's weight of the last move, at a step from 0 on.
inline double nesterovMomentum(int step) { return step / (step + 3.0); }

// FISTA (Beck and Teboulle, "A fast iterative shrinkage-thresholding algorithm for linear inverse problems"), for the
// least of a smooth f over a convex set:
//
//   x′ = project(y − t·∇f(y))       y′ = x′ + momentum·(x′ − x)
//
// descend(y, x′) is the first of these, with t at most one over f's curvature. It sets each value that is not always 0.
template <class T, class Descend>
Plane<T> fista(Plane<T> x, int steps, const Context& context, const Descend& descend) {
  Plane<T> ahead = copyOf(x.view());
  Plane<T> next(x.width, x.height);
  for (int step = 0; step < steps; ++step) {
    context.check();
    descend(ahead.view(), next);
    const double momentum = nesterovMomentum(step);
    combine<T>(-momentum, x, 1 + momentum, next, context);
    std::swap(x, ahead);
    std::swap(x, next);
  }
  return x;
}

}  // namespace deblur
