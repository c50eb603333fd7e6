#pragma once

#include "image/plane.h"

namespace deblur {

// Filters over the square of pixels within `reach` of each, in place. Past the frame the edge repeats.
void dilate(PlaneView<float> plane, int reach, const Context& context);
void erode(PlaneView<float> plane, int reach, const Context& context);
void boxMean(PlaneView<float> plane, int reach, const Context& context);

}  // namespace deblur
