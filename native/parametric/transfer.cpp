#include "parametric/transfer.h"

#include <cmath>
#include <cstdlib>

namespace deblur {
namespace {

constexpr double pi = 3.14159265358979323846;

// Keeps the logarithm of a Gaussian's tail finite, far under any noise.
constexpr double leastTransfer = 1e-14;

double square(double x) { return x * x; }

double powerTransfer(BlurModel model, double cycles, double fill) {
  const double x = pi * cycles;
  switch (model) {
    case BlurModel::motion:
      return (1 - fill) * (x == 0 ? 1 : square(std::sin(x) / x)) + fill / (1 + 2 * x * x);
    case BlurModel::defocus:
      return (1 - fill) * square(jinc(2 * x)) + fill / (1 + 2 * pi * x * x * x);
    case BlurModel::gaussian:
      return std::exp(-std::min(4 * x * x, 50.0));
    default:
      return 1;
  }
}

}  // namespace

double jinc(double x) {
  if (x > 8) {
    // Hankel's expansion, good to 1e-5 from here on.
    const double phase = x - 0.75 * pi;
    const double inPhase = 1 + 15 / (128 * x * x);
    const double quadrature = 3 / (8 * x) - 105 / (1024 * x * x * x);
    return 2 / x * std::sqrt(2 / (pi * x)) * (inPhase * std::cos(phase) - quadrature * std::sin(phase));
  }
  double sum = 1;
  double term = 1;
  for (int k = 1; std::abs(term) > 1e-9; ++k) {
    term *= -x * x / (4 * k * (k + 1));
    sum += term;
  }
  return sum;
}

std::vector<float> logTransfer(BlurModel model, double size, int tile, double fill) {
  const int count = (tile / 2 + 1) * stepsPerBin;
  std::vector<double> exact(count + stepsPerBin);
  for (int i = 0; i < count + stepsPerBin; ++i) exact[i] = powerTransfer(model, size * i / (stepsPerBin * tile), fill);
  std::vector<float> table(count);
  for (int i = 0; i < count; ++i) {
    // These three taps spread power as far as the sine window does: by half a bin, root mean square.
    const double seen = 0.75 * exact[i] + 0.125 * (exact[std::abs(i - stepsPerBin)] + exact[i + stepsPerBin]);
    table[i] = std::log(static_cast<float>(seen + leastTransfer));
  }
  return table;
}

}  // namespace deblur
