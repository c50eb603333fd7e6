#pragma once

#include "operators/field.h"
#include "runtime/context.h"

namespace deblur {

// Blurs the colour channels, in double precision if the samples are.
void convolve(const ImageView& image, const KernelField& field, Boundary boundary, const ImageView& result,
              const Context& context);

}  // namespace deblur
