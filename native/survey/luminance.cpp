#include "survey/luminance.h"

#include <array>
#include <cmath>
#include <vector>

namespace deblur {
namespace {

constexpr std::array<float, 3> lumaWeights = {0.299F, 0.587F, 0.114F};

// Sensors bloom and JPEG rings, so the pixels this near to a clipped one are wrong too.
constexpr int rim = 2;

// Windows are placed on a grid of cells of this side.
constexpr int cellSide = 8;

void readRow(const GreySource& source, int y, PlaneView<float> samples, int width, float* grey, float* valid) {
  const ImageView& image = source.visibility.image;
  const int top = source.top + y * source.step;
  const ptrdiff_t step = source.step;
  source.visibility.read(source.left, top, Boundary::reflect, samples);
  for (int x = 0; x < width; ++x) valid[x] = samples.data[x * step];
  std::fill_n(grey, width, 0.0F);
  for (int channel = 0; channel < image.colours(); ++channel) {
    readChannel(image, channel, source.left, top, Boundary::reflect, source.unit, samples);
    const float weight = image.colours() == 1 ? 1 : lumaWeights[channel];
    for (int x = 0; x < width; ++x) {
      const float sample = samples.data[x * step];
      grey[x] += weight * sample;
      valid[x] = sample < source.clip ? valid[x] : 0;
    }
  }
}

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

double readGrey(const GreySource& source, PlaneView<float> grey, PlaneView<float> valid, const Context& context) {
  const int width = grey.width;
  Plane<float> widened(width, grey.height);
  context.forRows(width * source.step, grey.height, [&](int begin, int end) {
    Plane<float> samples((width - 1) * source.step + 1, 1);
    std::vector<float> padded(static_cast<size_t>(width) + size_t{2} * rim, 1);
    for (int y = begin; y < end; ++y) {
      readRow(source, y, samples, width, grey.row(y), padded.data() + rim);
      for (int x = 0; x < width; ++x) {
        float least = 1;
        for (int offset = 0; offset <= 2 * rim; ++offset) least = std::min(least, padded[x + offset]);
        widened.at(x, y) = least;
      }
    }
  });
  double count = 0;
  for (int y = 0; y < grey.height; ++y) {
    context.check();
    float* row = valid.row(y);
    std::fill_n(row, width, 1.0F);
    for (int other = std::max(0, y - rim); other < std::min(grey.height, y + rim + 1); ++other) {
      std::transform(row, row + width, widened.row(other), row, [](float a, float b) { return std::min(a, b); });
    }
    count += static_cast<double>(std::count(row, row + width, 1.0F));
  }
  return count / width / grey.height;
}

Rect findWindow(PlaneView<const float> grey, PlaneView<const float> valid, int width, int height,
                const Context& context) {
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

}  // namespace deblur
