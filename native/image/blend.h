#pragma once

#include "image/image.h"
#include "runtime/context.h"

namespace deblur {

// Keeps `share`, from 0 to 1, of the way from `original` to `result`, in `result`. They have one shape and type.
void blend(const ImageView& original, double share, const ImageView& result, const Context& context);

}  // namespace deblur
