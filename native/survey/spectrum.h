#pragma once

#include "image/plane.h"
#include "runtime/context.h"

namespace deblur {

// The power spectrum of a picture, averaged over half-overlapping tiles (Welch). `power` has as many rows as a tile,
// an even number, and the columns of a real transform. White noise of variance v gives v at every frequency but 0.
//
// The Laplacian is transformed and then divided out, so that strong low frequencies do not leak into a blur's zeros.
void averagePower(PlaneView<const float> grey, PlaneView<float> power, const Context& context);

// JPEG's noise has crosses and lobes that a short blur would explain. This adds a constant that drowns them: `times`
// the amount by which the mean of the highest frequencies exceeds their geometric mean. Even noise gets almost none.
void drownArtefacts(PlaneView<float> power, double times);

}  // namespace deblur
