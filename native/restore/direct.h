#pragma once

#include "operators/field.h"
#include "runtime/context.h"

namespace deblur {

// The square system H·x = b in which x and b are whole frames, and the boundary says what x is past the frame.

// By how much solving it amplifies white noise, against what the kernels' own gain would; or infinity if it has no
// solution that can be found.
double directAmplification(const KernelField& field, int width, int height, Boundary boundary, const Context& context);

// Solves it for each colour channel. Returns false if a solution was not found.
bool solveDirect(const ImageView& image, const KernelField& field, Boundary boundary, const ImageView& result,
                 const Context& context);

}  // namespace deblur
