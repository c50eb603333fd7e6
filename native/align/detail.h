#pragma once

#include "image/arithmetic.h"
#include "image/morphology.h"

namespace deblur {

// The mean of what is known around each pixel.
inline Plane<float> localMean(PlaneView<const float> values, PlaneView<const float> known, int octaves,
                              const Context& context) {
  Plane<float> mean(values.width, values.height);
  const Plane<float> share = copyOf(known);
  mapPlanes(context, mean, std::multiplies<>(), values, known);
  soften(mean, octaves, context);
  soften(share, octaves, context);
  mapPlanes(
      context, mean, [](float sum, float weight) { return sum / (weight + 1e-6F); }, mean, share);
  return mean;
}

// The difference of two such means, which is 0 where nothing is known.
inline Plane<float> bandOf(PlaneView<const float> values, PlaneView<const float> known, int finest, int coarsest,
                           const Context& context) {
  Plane<float> band = localMean(values, known, finest, context);
  const auto difference = [](float fine, float coarse, float share) { return share * (fine - coarse); };
  mapPlanes(context, band, difference, band, localMean(values, known, coarsest, context), known);
  return band;
}

// Bilinear, at a place between the first and the last pixel.
inline float valueAt(PlaneView<const float> plane, float x, float y) {
  const int left = static_cast<int>(x);
  const int top = static_cast<int>(y);
  const int right = std::min(left + 1, plane.width - 1);
  const auto along = [&](const float* row) { return row[left] + (x - left) * (row[right] - row[left]); };
  const float above = along(plane.row(top));
  return above + (y - top) * (along(plane.row(std::min(top + 1, plane.height - 1))) - above);
}

}  // namespace deblur
