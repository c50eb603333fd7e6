#include "restore/periodogram.h"

#include <cmath>

#include "operators/arithmetic.h"
#include "operators/spectral.h"

#define DEBLUR_KERNELS "restore/periodogram.inl"
#include "simd/each_level.h"

namespace deblur {
namespace {

constexpr double pi = 3.14159265358979323846;
constexpr int windowSide = 256;
constexpr int windowsPerAxis = 3;

// A Hann window whose squares sum to 1.
std::vector<float> taper(int size) {
  std::vector<float> weights(size);
  for (int i = 0; i < size; ++i) {
    weights[i] = static_cast<float>(std::pow(std::sin(pi * (i + 0.5) / size), 2) / std::sqrt(0.375 * size));
  }
  return weights;
}

// The longest even length that fits and transforms quickly.
int windowLength(int size) {
  int length = std::min(windowSide, size);
  while (length > 2 && fastLength(length, 2) != length) --length;
  return length;
}

void addPower(Spectrum<float>& spectrum, float share, Spectrum<float>& sum) {
  multiplySpectrum(spectrum.data(), spectrum.data(), spectrum.size(), true);
  for (size_t i = 0; i < sum.size(); ++i) sum.data()[i] += share * spectrum.data()[i];
}

Spectrum<float> picturePower(const Problem& problem, const Fourier2d<float>& fourier, const Context& context) {
  const ImageView& image = problem.image();
  const int width = fourier.width();
  const int height = fourier.height();
  const int columns = std::min(windowsPerAxis, 2 * image.width / width - 1);
  const int rows = std::min(windowsPerAxis, 2 * image.height / height - 1);
  const std::vector<float> across = taper(width);
  const std::vector<float> down = taper(height);
  Spectrum<float> spectrum = fourier.makeSpectrum();
  Spectrum<float> sum = fourier.makeSpectrum();
  sum.clear();
  Plane<float> samples(width, height);
  for (int row = 0; row < rows; ++row) {
    for (int column = 0; column < columns; ++column) {
      const auto left = static_cast<int>((image.width - width) * (column + 0.5) / columns);
      const auto top = static_cast<int>((image.height - height) * (row + 0.5) / rows);
      Plane<float> tapered(width, height);
      for (int channel = 0; channel < image.colours(); ++channel) {
        readSamples(problem, channel, left, top, samples);
        addWeighted(samples.view(), across.data(), down.data(), tapered);
      }
      fourier.forward(tapered, spectrum, context);
      addPower(spectrum, 1 / static_cast<float>(columns * rows * image.colours()), sum);
    }
  }
  return sum;
}

// The window's autocorrelation at each lag around the transform.
std::vector<float> lagWeights(int size) {
  std::vector<float> weights(size);
  for (int i = 0; i < size; ++i) {
    const double lag = static_cast<double>(std::min(i, size - i)) / size;
    weights[i] = static_cast<float>((1 - lag) * (2 + std::cos(2 * pi * lag)) / 3 + std::sin(2 * pi * lag) / (2 * pi));
  }
  return weights;
}

Spectrum<float> windowedGain(PlaneView<const double> kernel, const Fourier2d<float>& fourier, const Context& context) {
  Spectrum<float> gain = transferFunction(fourier, kernel, context);
  multiplySpectrum(gain.data(), gain.data(), gain.size(), true);
  Plane<float> lags(fourier.width(), fourier.height());
  Plane<float> weighted(lags.width, lags.height);
  fourier.inverse(gain, lags, context);
  addWeighted(lags.view(), lagWeights(lags.width).data(), lagWeights(lags.height).data(), weighted);
  fourier.forward(weighted, gain, context);
  return gain;
}

// Neighbouring frequencies, over which the picture's power is taken to be level·shape + noise.
struct Cell {
  std::vector<float> power;
  std::vector<float> shape;
};

double cellMisfit(const Cell& cell, double variance) {
  DEBLUR_DISPATCH(whittleMisfit(cell.power.data(), cell.shape.data(), static_cast<int>(cell.power.size()), variance));
}

}  // namespace

Periodogram::Periodogram(const Problem& problem, const Context& context) {
  const Fourier2d<float> fourier(windowLength(problem.image().width), windowLength(problem.image().height));
  const Spectrum<float> power = picturePower(problem, fourier, context);
  const Spectrum<float> gain = windowedGain(problem.field.kernel(0, 0), fourier, context);
  bins_.reserve(power.size() / 2);
  fourier.forEachBin([&](int column, int row, size_t index) {
    bins_.push_back({static_cast<float>(fourier.frequencyX(column)), static_cast<float>(fourier.frequencyY(row)),
                     power.data()[index], std::max(gain.data()[index], 1e-9F)});
  });
}

void Periodogram::rings(int count, double* picturePower, double* transferPower) const {
  std::vector<int> sizes(count);
  for (const Bin& bin : bins_) {
    const auto ring = static_cast<int>(2.0 * count * std::sqrt(bin.x * bin.x + bin.y * bin.y));
    if (ring >= count) continue;
    ++sizes[ring];
    picturePower[ring] += (bin.power - picturePower[ring]) / sizes[ring];
    transferPower[ring] += (bin.gain - transferPower[ring]) / sizes[ring];
  }
}

void Periodogram::fitNoise(float lowest, float highest, const double* variances, size_t count, double* misfits,
                           const Context& context) const {
  constexpr float cellsPerCycle = 10;
  constexpr int cellsPerRow = 6;
  // Level and upright edges put ridges on the axes that no power law follows.
  constexpr float nearAxis = 0.01F;
  constexpr size_t fewestBins = 400;
  std::vector<Cell> cells(size_t{2} * cellsPerRow * cellsPerRow);
  size_t bins = 0;
  for (const Bin& bin : bins_) {
    const float radius = std::sqrt(bin.x * bin.x + bin.y * bin.y);
    if (radius < lowest || radius >= highest || std::min(bin.x, std::abs(bin.y)) < nearAxis) continue;
    Cell& cell =
        cells[static_cast<int>((bin.y + 0.5F) * cellsPerCycle) * cellsPerRow + static_cast<int>(bin.x * cellsPerCycle)];
    cell.power.push_back(bin.power);
    cell.shape.push_back(bin.gain / (radius * radius));
    ++bins;
  }
  context.forEach(count, [&](size_t i) {
    misfits[i] = 0;
    if (bins < fewestBins) return;
    for (const Cell& cell : cells) misfits[i] += cellMisfit(cell, variances[i]) / static_cast<double>(bins);
  });
}

}  // namespace deblur
