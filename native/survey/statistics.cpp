#include "survey/survey.h"

#include <mutex>
#include <numeric>

#include "image/arithmetic.h"

#define DEBLUR_KERNELS "survey/statistics.inl"
#include "simd/each_level.h"

namespace deblur {
namespace {

double sampleUnit(const ImageView& image, const Context& context) {
  const size_t rowLength = static_cast<size_t>(image.width) * image.channels;
  const int alphaEvery = image.hasAlpha() ? image.channels : 0;
  double unit = 0;
  std::mutex mutex;
  context.forRows(image.width, image.height, [&](int begin, int end) {
    const double largest = withSamples(image, [&](const auto* samples) -> double {
      DEBLUR_DISPATCH(largestMagnitude(samples + begin * rowLength, (end - begin) * rowLength, alphaEvery));
    });
    const std::lock_guard lock(mutex);
    unit = std::max(unit, largest);
  });
  return unit < 1e-300 ? 1 : unit;
}

}  // namespace

Statistics measureStatistics(const ImageView& image, const Context& context) {
  const double unit = sampleUnit(image, context);
  constexpr int rowsToRead = 128;
  const int step = std::max(1, image.height / rowsToRead);
  Plane<double> row(image.width, 1);
  double count = 0;
  double sum = 0;
  double squares = 0;
  for (int y = step / 2; y < image.height; y += step) {
    context.check();
    for (int channel = 0; channel < image.colours(); ++channel) {
      readChannel(image, channel, 0, y, Boundary::zero, unit, row);
      sum = std::accumulate(row.data, row.data + row.width, sum);
      squares += dot(row.data, row.data, row.width);
      count += row.width;
    }
  }
  const double mean = sum / count;
  return {unit, mean, std::sqrt(std::max(0.0, squares / count - mean * mean))};
}

}  // namespace deblur
