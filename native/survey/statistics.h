#pragma once

#include "image/image.h"
#include "runtime/context.h"

namespace deblur {

// The largest magnitude among the colour samples, and never zero. Dividing by it brings floats of any scale to where
// single precision can square them.
double sampleUnit(const ImageView& image, const Context& context);

struct Moments {
  double mean = 0;
  double deviation = 0;
};

// Of the colour samples in a sample of the rows, in multiples of `unit`.
Moments sampleMoments(const ImageView& image, double unit, const Context& context);

}  // namespace deblur
