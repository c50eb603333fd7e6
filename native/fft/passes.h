#pragma once

#include "fft/plan.h"
#include "runtime/context.h"
#include "simd/level.h"

namespace deblur {

enum class Direction { forward, inverse };

// Transforms as many signals at once as the level has lanes, in place and unscaled. Each of the plan's values is a
// vector of real parts followed by a vector of imaginary parts. Frequencies are in the plan's order.
template <class T>
void transformLanes(Level level, const FftPlan<T>& plan, Direction direction, T* values, T* scratch,
                    const Context& context);

}  // namespace deblur
