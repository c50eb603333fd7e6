#include "restore/rings.h"

#include <cmath>

#include "operators/arithmetic.h"
#include "operators/spectral.h"

namespace deblur {
namespace {

constexpr int windowSide = 256;
constexpr int windowsPerAxis = 3;

// A Hann window whose mean square is 1 / size.
std::vector<float> taper(int size) {
  std::vector<float> weights(size);
  for (int i = 0; i < size; ++i) {
    weights[i] =
        static_cast<float>(std::pow(std::sin(3.14159265358979323846 * (i + 0.5) / size), 2) / std::sqrt(0.375 * size));
  }
  return weights;
}

// Adds `share` of the mean power in each ring.
void addRings(const Fourier2d<float>& fourier, const Spectrum<float>& spectrum, double share, int count,
              double* rings) {
  std::vector<double> sums(count);
  std::vector<int> bins(count);
  fourier.forEachBin([&](int column, int row, size_t index) {
    const double x = fourier.frequencyX(column);
    const double y = fourier.frequencyY(row);
    const auto ring = static_cast<int>(2 * count * std::sqrt(x * x + y * y));
    if (ring >= count) return;
    sums[ring] += std::pow(spectrum.data()[index], 2) + std::pow(spectrum.data()[index + fourier.lanes()], 2);
    ++bins[ring];
  });
  for (int ring = 0; ring < count; ++ring) rings[ring] += share * sums[ring] / std::max(1, bins[ring]);
}

}  // namespace

void measureRings(const Problem& problem, int count, double* picturePower, double* transferPower,
                  const Context& context) {
  const ImageView& image = problem.image();
  const int width = std::min(windowSide, image.width);
  const int height = std::min(windowSide, image.height);
  const int columns = std::min(windowsPerAxis, 2 * image.width / width - 1);
  const int rows = std::min(windowsPerAxis, 2 * image.height / height - 1);
  const int marginX = unmeasuredMargin(problem.field.width);
  const int marginY = unmeasuredMargin(problem.field.height);
  const std::vector<float> across = taper(width);
  const std::vector<float> down = taper(height);
  const Fourier2d<float> fourier(width, height);
  addRings(fourier, transferFunction(fourier, problem.field.kernel(0, 0), context), 1, count, transferPower);
  Spectrum<float> spectrum = fourier.makeSpectrum();
  for (int index = 0; index < columns * rows; ++index) {
    const auto left = static_cast<int>((image.width - width) * (index % columns + 0.5) / columns);
    const auto top = static_cast<int>((image.height - height) * (std::floor(1.0 * index / columns) + 0.5) / rows);
    const Observation observation =
        observe(problem, {left - marginX, top - marginY, width + 2 * marginX, height + 2 * marginY});
    for (const Plane<float>& channel : observation.channels) {
      Plane<float> tapered(width, height);
      addWeighted(channel.view().crop({marginX, marginY, width, height}), across.data(), down.data(), tapered);
      fourier.forward(tapered, spectrum, context);
      addRings(fourier, spectrum, 1.0 / (columns * rows * image.colours()), count, picturePower);
    }
  }
}

}  // namespace deblur
