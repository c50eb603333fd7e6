#pragma once

#include <vector>

#include "image/image.h"
#include "runtime/context.h"

namespace deblur {

// Convolves every channel with one symmetric filter along both axes. `taps` run from the centre
// outwards. Integers are rounded and clamped once, at the end, and nothing is left above `white`.
// `result` may be the image itself.
void filterSeparable(const ImageView& image, const std::vector<double>& taps, Boundary boundary, double white,
                     const ImageView& result, const Context& context);

}  // namespace deblur
