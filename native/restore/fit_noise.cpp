// The noise under a known blur, by Whittle's likelihood for the model
//
//   power = level·|H|² / f² + variance,
//
// with a level for each small cell of frequencies f. The valleys of the PSF decide it: the picture falls into them
// only as far as its noise there, and the error of the PSF, allow.

#include "image/arithmetic.h"
#include "operators/spectral.h"
#include "restore/restore.h"
#include "survey/survey.h"

#define DEBLUR_KERNELS "restore/fit_noise.inl"
#include "simd/each_level.h"

namespace deblur {

Plane<float> windowedTransfer(const std::vector<PlaneView<const double>>& kernels, int size, const Context& context) {
  const Plane<double> exact(size / 2 + 1, size);
  for (const auto& kernel : kernels) {
    combine<double>(1, exact, 1.0 / static_cast<double>(kernels.size()), transferPower(kernel, size, context), context);
  }
  const auto at = [&](int x, int y) {
    const bool mirrored = x < 0 || x >= exact.width;
    return exact.at(x < 0 ? -x : std::min(x, size - x), ((mirrored ? -y : y) + size) % size);
  };
  Plane<float> spread(exact.width, size);
  forEachPlace(spread, [&](float& value, int x, int y) {
    const auto across = [&](int row) { return throughWindow(at(x - 1, row), at(x, row), at(x + 1, row)); };
    value = static_cast<float>(std::max(throughWindow(across(y - 1), across(y), across(y + 1)), 1e-9));
  });
  return spread;
}

std::vector<double> fitNoise(PlaneView<const float> power, PlaneView<const float> transfer, double lowest,
                             double highest, const std::vector<double>& variances, const Context& context) {
  require(sameSize(power, transfer), "two spectra must have one size");
  constexpr int cellsPerCycle = 10;
  constexpr int cellsPerRow = 6;
  // Level and upright edges put ridges on the axes that no power law follows.
  constexpr double nearAxis = 0.01;
  constexpr int fewestBins = 400;
  struct Cell {
    std::vector<float> power;
    std::vector<float> shape;
  };
  std::vector<Cell> cells(size_t{2} * cellsPerRow * cellsPerRow);
  const int size = power.height;
  int bins = 0;
  forEachFrequency(power, [&](float value, int x, int y) {
    const double radius = std::sqrt(x * x + y * y) / size;
    if (radius < lowest || radius >= highest || std::min(x, std::abs(y)) < nearAxis * size) return;
    Cell& cell = cells[(size / 2 - y) * cellsPerCycle / size * cellsPerRow + x * cellsPerCycle / size];
    cell.power.push_back(value);
    cell.shape.push_back(static_cast<float>(transfer.at(x, (size - y) % size) / square(radius)));
    ++bins;
  });
  std::vector<double> misfits(variances.size());
  context.forEach(bins < fewestBins ? 0 : misfits.size(), [&](size_t i) {
    for (const Cell& cell : cells) {
      const auto count = static_cast<int>(cell.power.size());
      misfits[i] += DEBLUR_CALL(whittleMisfit(cell.power.data(), cell.shape.data(), count, variances[i])) / bins;
    }
  });
  return misfits;
}

}  // namespace deblur
