#pragma once

// The samples of a sky that are not its blurred light.

#include "solvers/solver.h"

namespace deblur {

// Finds what is too sharp to have come through the PSF: hot and dead pixels, and the tracks of cosmic rays. Each such
// hit gets a weight of 0, and the median of its surroundings for a sample.
void takeOutHits(PlaneView<float> data, PlaneView<float> weight, PlaneView<const float> noise, const KernelField& field,
                 const Context& context);

// A scene with a point for each clipped patch that is a star, with the light that its unclipped skirt calls for.
Plane<float> fitClippedStars(PlaneView<const float> data, PlaneView<const float> weight, PlaneView<const float> sky,
                             float clip, Blur<float>& blur, const Context& context);

}  // namespace deblur
