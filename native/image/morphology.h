#pragma once

#include "image/plane.h"

namespace deblur {

// Filters over the square of pixels within `reach` of each, in place. Past the frame the edge repeats.
void dilate(PlaneView<float> plane, int reach, const Context& context);
void erode(PlaneView<float> plane, int reach, const Context& context);
void boxMean(PlaneView<float> plane, int reach, const Context& context);

// Nearly a Gaussian of variance (4^octaves − 1) / 6, from binomial filters whose taps are 1, 2, 4… pixels apart.
void soften(PlaneView<float> plane, int octaves, const Context& context);

}  // namespace deblur
