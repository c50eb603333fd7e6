// Where a picture has detail, and of what kind.

#include "image/arithmetic.h"
#include "image/morphology.h"
#include "survey/survey.h"

namespace deblur {
namespace {

// Windows are placed on a grid of cells of this side.
constexpr int cellSide = 8;

// Sums of the products of a cell's gradients.
struct Tensor {
  double xx = 0;
  double xy = 0;
  double yy = 0;

  Tensor plus(const Tensor& other, double weight) const {
    return {xx + weight * other.xx, xy + weight * other.xy, yy + weight * other.yy};
  }
};

// It grows as the gradients do and not as their squares, so that many edges beat one bright one. Differences span two
// pixels, which favours edges over noise.
Tensor measureCell(PlaneView<const float> grey, PlaneView<const float> valid) {
  float xx = 0;
  float xy = 0;
  float yy = 0;
  float leastValid = 1;
  for (int y = 1; y + 1 < cellSide; y += 2) {
    for (int x = 1; x + 1 < cellSide; ++x) {
      const float alongX = grey.at(x + 1, y) - grey.at(x - 1, y);
      const float alongY = grey.at(x, y + 1) - grey.at(x, y - 1);
      xx += alongX * alongX;
      xy += alongX * alongY;
      yy += alongY * alongY;
      leastValid = std::min(leastValid, valid.at(x, y));
    }
  }
  if (leastValid < 0.5F || !(xx + yy > 0)) return {};
  return Tensor().plus({xx, xy, yy}, 1 / std::sqrt(xx + yy));
}

}  // namespace

Rect findWindow(PlaneView<const float> grey, PlaneView<const float> valid, Rect within, int width, int height,
                const Context& context) {
  require(sameSize(grey, valid) && contains(grey.bounds(), within), "two planes must have one size");
  grey = grey.crop(within);
  valid = valid.crop(within);
  const int columns = grey.width / cellSide;
  const int rows = grey.height / cellSide;
  // Running sums over the cells above and to the left.
  std::vector<Tensor> table(static_cast<size_t>(columns + 1) * (rows + 1));
  const PlaneView<Tensor> sums{table.data(), columns + 1, rows + 1, columns + 1};
  for (int row = 0; row < rows; ++row) {
    context.check();
    Tensor along;
    for (int column = 0; column < columns; ++column) {
      const Rect cell{column * cellSide, row * cellSide, cellSide, cellSide};
      along = along.plus(measureCell(grey.crop(cell), valid.crop(cell)), 1);
      sums.at(column + 1, row + 1) = along.plus(sums.at(column + 1, row), 1);
    }
  }
  Rect best{within.left, within.top, width, height};
  double bestScore = 0;
  for (int top = 0; top * cellSide + height <= grey.height; ++top) {
    for (int left = 0; left * cellSide + width <= grey.width; ++left) {
      const int right = left + width / cellSide;
      const int bottom = top + height / cellSide;
      const Tensor sum = sums.at(right, bottom)
                             .plus(sums.at(left, bottom), -1)
                             .plus(sums.at(right, top), -1)
                             .plus(sums.at(left, top), 1);
      const double score = sum.xx * sum.yy - sum.xy * sum.xy;
      if (score <= bestScore) continue;
      bestScore = score;
      best = {within.left + left * cellSide, within.top + top * cellSide, width, height};
    }
  }
  return best;
}

Plane<float> sharpnessOf(PlaneView<const float> grey, PlaneView<const float> valid, const Context& context) {
  Plane<float> sharpness(grey.width, grey.height);
  if (grey.width < 3 || grey.height < 3) return sharpness;
  const auto at = [&](int x, int y) { return Rect{1 + x, 1 + y, grey.width - 2, grey.height - 2}; };
  const auto fromCross = [&](PlaneView<const float> plane, const auto& make, const auto&... more) {
    mapPlanes(context, sharpness.crop(at(0, 0)), make, plane.crop(at(0, 0)), plane.crop(at(-1, 0)),
              plane.crop(at(1, 0)), plane.crop(at(0, -1)), plane.crop(at(0, 1)), more...);
  };
  fromCross(grey, [](float here, auto... around) { return std::abs(here - (around + ...) / 4); });
  fromCross(
      valid, [](auto... factors) { return (factors * ...); }, sharpness.crop(at(0, 0)));
  return sharpness;
}

Detail measureDetail(PlaneView<const float> grey, int reach, const Context& context) {
  const Plane<float> detail = copyOf(grey);
  const Plane<float> background = copyOf(grey);
  boxMean(detail, 1, context);
  boxMean(background, reach, context);
  combine<float>(1, detail, -1, background, context);
  mapPlanes(context, background, std::multiplies<>(), detail, detail);
  const double count = static_cast<double>(grey.width) * grey.height;
  const double variance = dot<float>(detail, detail, context) / count;
  if (!(variance > 1e-14)) return {};
  return {dot<float>(background, detail, context) / count / std::pow(variance, 1.5),
          variance / std::max(measureRoughness(grey).variance, variance)};
}

double hideSharpest(PlaneView<const float> grey, float least, PlaneView<float> valid, PlaneView<float> visible,
                    const Context& context) {
  // A mark is this many times sharper than all but a tenth of the picture.
  constexpr float overUsual = 8;
  constexpr int rim = 4;
  require(sameSize(grey, valid) && sameSize(grey, visible), "three planes must have one size");
  const Plane<float> marks = sharpnessOf(grey, visible, context);
  if (!anyAbove(marks, least)) return 0;
  least = std::max(least, overUsual * quantile(valuesOf(marks.view()), 0.9));
  if (!anyAbove(marks, least)) return 0;
  mapPlanes(
      context, marks, [=](float sharpness) { return sharpness > least ? 1.0F : 0.0F; }, marks);
  dilate(marks, 2 * rim, context);
  erode(marks, rim, context);
  for (const auto& plane : {valid, visible})
    mapPlanes(
        context, plane, [](float share, float mark) { return share * (1 - mark); }, plane, marks);
  return dot<float>(marks, marks, context) / grey.width / grey.height;
}

Roughness measureRoughness(PlaneView<const float> grey) {
  const Rect inner = intersect(grey.bounds(), {2, 2, grey.width - 4, grey.height - 4});
  const double count = static_cast<double>(inner.width) * inner.height;
  const Plane<float> row(grey.width, 1);
  const auto mean = static_cast<float>(meanOf(grey));
  Roughness means;
  for (int y = 0; y < inner.height; ++y) {
    const float* at = grey.row(inner.top + y) + inner.left;
    for (int x = 0; x < inner.width; ++x)
      row.data[x] =
          (at[x] - at[x - 1]) + (at[x] - at[x + 1]) + (at[x] - at[x - grey.stride]) + (at[x] - at[x + grey.stride]);
    means.laplacian += dot(row.data, row.data, inner.width) / count;
    for (int x = 0; x < inner.width; ++x) row.data[x] = at[x] - mean;
    means.variance += dot(row.data, row.data, inner.width) / count;
  }
  return means;
}

}  // namespace deblur
