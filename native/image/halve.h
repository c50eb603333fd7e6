#pragma once

#include "image/plane.h"

namespace deblur {

// Fills `half` with join(join(a, b), join(c, d)) of each four pixels. Past the end of `whole` it repeats the last.
template <class Join>
void joinFours(PlaneView<const float> whole, PlaneView<float> half, const Join& join, const Context& context) {
  const ptrdiff_t width = std::min(whole.width / 2, half.width);
  context.forRows(whole.width, half.height, [&](int begin, int end) {
    vectorised([&] {
      for (int y = begin; y < end; ++y) {
        const float* upper = whole.row(std::min(2 * y, whole.height - 1));
        const float* lower = whole.row(std::min(2 * y + 1, whole.height - 1));
        float* const row = half.row(y);
        for (ptrdiff_t x = 0; x < width; ++x)
          row[x] = join(join(upper[2 * x], upper[2 * x + 1]), join(lower[2 * x], lower[2 * x + 1]));
        if (width > 0) std::fill(row + width, row + half.width, row[width - 1]);
      }
    });
  });
}

// The same with their mean.
void halve(PlaneView<const float> whole, PlaneView<float> half, const Context& context);
// An odd last row or column is left out.
Plane<float> halved(PlaneView<const float> whole, const Context& context);

// The way back, by Catmull–Rom's cubic. `whole` has an even width.
void enlarge(PlaneView<const float> half, PlaneView<float> whole, const Context& context);

}  // namespace deblur
