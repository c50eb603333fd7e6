// Where a picture has detail, and of what kind.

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

Rect findWindow(PlaneView<const float> grey, PlaneView<const float> valid, int width, int height,
                const Context& context) {
  require(sameSize(grey, valid), "two planes must have one size");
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
  Rect best{0, 0, width, height};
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
      best = {left * cellSide, top * cellSide, width, height};
    }
  }
  return best;
}

double gradientEvenness(PlaneView<const float> grey, int step, const Context& context) {
  const int margin = std::min(grey.width, grey.height) / 16;
  double sum = 0;
  double squares = 0;
  double count = 0;
  for (int y = margin; y + step < grey.height - margin; ++y) {
    context.check();
    for (int x = margin; x + step < grey.width - margin; ++x) {
      const double across = grey.at(x + step, y) - grey.at(x, y);
      const double down = grey.at(x, y + step) - grey.at(x, y);
      const double power = across * across + down * down;
      sum += std::sqrt(power);
      squares += power;
      ++count;
    }
  }
  return squares > 0 ? sum / std::sqrt(squares * count) : 1;
}

Roughness measureRoughness(PlaneView<const float> grey) {
  const Rect inner = intersect(grey.bounds(), {2, 2, grey.width - 4, grey.height - 4});
  const double count = static_cast<double>(inner.width) * inner.height;
  double mean = 0;
  forEachPlace(grey, [&](float value, int, int) { mean += 1.0 * value / grey.width / grey.height; });
  Roughness means;
  forEachPlace(grey.crop(inner), [&](const float& value, int, int) {
    const float* at = &value;
    means.laplacian += square(4.0 * value - at[-1] - at[1] - at[-grey.stride] - at[grey.stride]) / count;
    means.variance += square(value - mean) / count;
  });
  return means;
}

}  // namespace deblur
