#include "survey/spectrum.h"

#include <cmath>
#include <numeric>
#include <vector>

#include "fft/fourier2d.h"

namespace deblur {
namespace {

constexpr double pi = 3.14159265358979323846;

// Pixels over which a tile fades out where it hangs past the frame. Fewer would leak along the axes.
constexpr int fadeWidth = 12;

// In cycles per pixel. Lower would take more of a short motion's own ridge for an artefact.
constexpr double highFrequency = 0.35;

// A picture with no noise still shows what leaks through the window, which stays under this share of the mean power.
constexpr double leastShare = 1e-5;

// One side of a tile: a sine window, which is zero outside [begin, end).
struct Window {
  int origin = 0;
  int begin = 0;
  int end = 0;
  std::vector<float> weights;
  double energy = 0;
};

std::vector<Window> windowsAlong(int length, int size) {
  const int count = std::max(1, (2 * length + size / 2) / size);
  std::vector<Window> windows(count);
  for (int index = 0; index < count; ++index) {
    Window& window = windows[index];
    window.origin = static_cast<int>((index + 0.5) * length / count) - size / 2;
    window.begin = std::max(0, 1 - window.origin);
    window.end = std::min(size, length - 1 - window.origin);
    window.weights.assign(size, 0);
    for (int i = window.begin; i < window.end; ++i) {
      const int inside = std::min({window.origin + i, length - 1 - window.origin - i, fadeWidth});
      const double weight = std::sin(pi * (i + 0.5) / size) * (1 - std::cos(pi * inside / fadeWidth)) / 2;
      window.weights[i] = static_cast<float>(weight);
      window.energy += weight * weight;
    }
  }
  return windows;
}

void readLaplacian(PlaneView<const float> grey, const Window& across, const Window& down, PlaneView<float> tile) {
  fillPlane(tile, 0.0F);
  const int left = across.origin + across.begin;
  const float* weights = across.weights.data() + across.begin;
  for (int y = down.begin; y < down.end; ++y) {
    const float* above = grey.row(down.origin + y - 1) + left;
    const float* here = above + grey.stride;
    const float* below = here + grey.stride;
    const float rowWeight = down.weights[y];
    float* out = tile.row(y) + across.begin;
    for (int x = 0; x < across.end - across.begin; ++x) {
      out[x] = rowWeight * weights[x] * ((above[x] + below[x]) + (here[x - 1] + here[x + 1]) - 4 * here[x]);
    }
  }
}

}  // namespace

void averagePower(PlaneView<const float> grey, PlaneView<float> power, const Context& context) {
  fillPlane(power, 0.0F);
  if (grey.width < 3 || grey.height < 3) return;
  const int size = power.height;
  const Context serial = context.serial();
  const Fourier2d<float> fourier(size, size);
  Spectrum<float> spectrum = fourier.makeSpectrum();
  Buffer<float> squares(spectrum.size(), 0);
  Plane<float> tile(size, size);
  double energy = 0;
  const std::vector<Window> columns = windowsAlong(grey.width, size);
  for (const Window& down : windowsAlong(grey.height, size)) {
    for (const Window& across : columns) {
      readLaplacian(grey, across, down, tile);
      fourier.forward(tile, spectrum, serial);
      const float* parts = spectrum.data();
      float* sums = squares.data();
      for (size_t i = 0; i < squares.size(); ++i) sums[i] += parts[i] * parts[i];
      energy += across.energy * down.energy;
    }
  }
  std::vector<double> secondDifference(size);
  for (int i = 0; i < size; ++i) secondDifference[i] = 2 - 2 * std::cos(2 * pi * i / size);
  fourier.forEachBin([&](int column, int row, size_t index) {
    const double gain = secondDifference[column] + secondDifference[row];
    if (gain == 0) return;
    const double sum = squares[index] + squares[index + fourier.lanes()];
    power.at(column, row) = static_cast<float>(sum / (energy * gain * gain));
  });
}

void drownArtefacts(PlaneView<float> power, double times) {
  const int size = power.height;
  double total = 0;
  for (int row = 0; row < size; ++row) total = std::accumulate(power.row(row), power.row(row) + power.width, total);
  const double least = leastShare * total / (static_cast<double>(size) * power.width);
  if (!(least > 0)) return;
  double sum = 0;
  double sumOfLogs = 0;
  int count = 0;
  for (int row = 0; row < size; ++row) {
    const int y = std::min(row, size - row);
    for (int x = 0; x < power.width; ++x) {
      const double frequency = std::sqrt(x * x + y * y) / size;
      if (frequency < highFrequency || frequency >= 0.5) continue;
      sum += power.at(x, row) + least;
      sumOfLogs += std::log(power.at(x, row) + least);
      ++count;
    }
  }
  const auto added = static_cast<float>(least + times * std::max(0.0, sum / count - std::exp(sumOfLogs / count)));
  for (int row = 0; row < size; ++row) {
    for (int x = 0; x < power.width; ++x) power.at(x, row) += added;
  }
}

}  // namespace deblur
