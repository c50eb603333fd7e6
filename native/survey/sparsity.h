#pragma once

#include "image/plane.h"
#include "runtime/context.h"

namespace deblur {

// The mean size of the differences over `step` pixels, over their root mean square, away from the frame. It is near 1
// when change is spread evenly, as blur and ringing spread it, and falls as it gathers into edges. 1 if there is none.
double gradientEvenness(PlaneView<const float> grey, int step, const Context& context);

}  // namespace deblur
