#pragma once

#include "image/plane.h"

namespace deblur {

// The median along the rows and then down the columns, within a reach of 1 or 2. The rim stays as it is.
Plane<float> separableMedian(PlaneView<const float> from, int reach, const Context& context);

}  // namespace deblur
