#include "image/halve.h"

namespace deblur {

void halve(PlaneView<const float> whole, PlaneView<float> half, const Context& context) {
  joinFours(
      whole, half, [](float a, float b) { return (a + b) / 2; }, context);
}

Plane<float> halved(PlaneView<const float> whole, const Context& context) {
  Plane<float> half(whole.width / 2, whole.height / 2);
  halve(whole, half, context);
  return half;
}

void enlarge(PlaneView<const float> half, PlaneView<float> whole, const Context& context) {
  // A quarter of a pixel from `own`, towards `next`.
  const auto cubic = [](float behind, float own, float next, float past) {
    return (-9 * behind + 111 * own + 29 * next - 3 * past) * (1.0F / 128);
  };
  context.forRows(whole.width, whole.height, [&](int begin, int end) {
    Buffer<float> line(half.width + 4);
    float* const row = line.data() + 2;
    vectorised([&] {
      for (int y = begin; y < end; ++y) {
        const float* rows[4];
        for (int i = 0; i < 4; ++i)
          rows[i] = half.row(std::clamp(y / 2 + (y % 2 * 2 - 1) * (i - 1), 0, half.height - 1));
        for (int x = 0; x < half.width; ++x) row[x] = cubic(rows[0][x], rows[1][x], rows[2][x], rows[3][x]);
        std::fill_n(row - 2, 2, row[0]);
        std::fill_n(row + half.width, 2, row[half.width - 1]);
        float* const out = whole.row(y);
        for (ptrdiff_t x = 0; x < whole.width / 2; ++x) {
          out[2 * x] = cubic(row[x + 1], row[x], row[x - 1], row[x - 2]);
          out[2 * x + 1] = cubic(row[x - 1], row[x], row[x + 1], row[x + 2]);
        }
      }
    });
  });
}

}  // namespace deblur
