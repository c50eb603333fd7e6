#include "solvers/band_errors.h"

#include <complex>

#include "operators/spectral.h"

namespace deblur {

BandErrors::BandErrors(const KernelField& field, const Context& context) : power_(size_t{grid} * columns) {
  constexpr int mostNodesPerAxis = 8;
  const int across = std::min(field.columns, mostNodesPerAxis);
  const int down = std::min(field.rows, mostNodesPerAxis);
  for (int64_t y = 0; y < down; ++y) {
    for (int64_t x = 0; x < across; ++x) {
      const auto kernel = field.kernel(static_cast<int>((2 * x + 1) * field.columns / across / 2),
                                       static_cast<int>((2 * y + 1) * field.rows / down / 2));
      forEachPlace(transferPower(kernel, grid, context), [&](double power, int column, int row) {
        power_[row * columns + column] += static_cast<float>(power / across / down);
      });
    }
  }
  for (int k = 0; k < grid; ++k) {
    laplacian_[k] = static_cast<float>(secondDifference(1.0 * k / grid));
    for (int u = 0; u < 8; ++u) {
      std::complex<double> sum = 0;
      for (int x = 0; x < 8; ++x) sum += std::cos(pi * (2 * x + 1) * u / 16) * std::polar(1.0, 2 * pi * k * x / grid);
      shares_[k][u] = static_cast<float>(std::norm(sum) / (u == 0 ? 8 : 4) / grid);
    }
  }
}

Bands BandErrors::average(const std::vector<float>& values) const {
  Bands bands{};
  for (int row = 0; row < grid; ++row) {
    std::array<float, 8> sums{};
    for (int column = 0; column < columns; ++column) {
      const float mirrored = column == 0 || column == columns - 1 ? 1 : 2;
      for (int u = 0; u < 8; ++u) sums[u] += mirrored * values[row * columns + column] * shares_[column][u];
    }
    for (int band = 0; band < 64; ++band) bands[band] += sums[band % 8] * shares_[row][band / 8];
  }
  return bands;
}

BandErrors::Variances BandErrors::after(Penalty penalty) const {
  std::vector<float> noise(power_.size());
  std::vector<float> total(power_.size());
  for (size_t i = 0; i < power_.size(); ++i) {
    const double laplacian = laplacian_[i % columns] + laplacian_[i / columns];
    total[i] = static_cast<float>(1 / (power_[i] + penalty.identity + penalty.gradient * laplacian));
    noise[i] = power_[i] * total[i] * total[i];
  }
  return {average(noise), average(total)};
}

}  // namespace deblur
