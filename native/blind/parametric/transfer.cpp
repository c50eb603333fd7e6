#include "blind/parametric/model.h"

namespace deblur {
namespace {

// Keeps the logarithm of a Gaussian's tail finite, far under any noise.
constexpr double leastTransfer = 1e-14;

// By this zero, the odds of the fill have doubled: an error in the blur's shape tells more at finer scales.
constexpr double doublingZero = 4;

struct Value {
  double power;
  double byLogFill;
};

Value filled(double exact, double mean, double zero, double fill) {
  const double odds = fill * (1 + square(zero / doublingZero));
  const double share = odds / (1 + odds);
  return {exact + share * (mean - exact), share * (1 - share) * (mean - exact)};
}

Value powerTransfer(BlurFamily model, double cycles, double fill) {
  const double x = pi * cycles;
  switch (model) {
    case BlurFamily::motion:
      return filled(square(sinc(cycles)), 1 / (1 + 2 * x * x), cycles, fill);
    case BlurFamily::defocus:
      return filled(square(jinc(2 * x)), 1 / (1 + 2 * pi * x * x * x), 2 * cycles, fill);
    case BlurFamily::gaussian:
      return {std::exp(-std::min(4 * x * x, 50.0)), 0};
    default:
      return {1, 0};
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

Transfer transferOf(BlurFamily model, double size, double fill, int tile) {
  const int count = (tile / 2 + 1) * stepsPerBin;
  std::vector<Value> values(count + stepsPerBin);
  for (int i = 0; i < count + stepsPerBin; ++i) values[i] = powerTransfer(model, size * i / (stepsPerBin * tile), fill);
  Transfer transfer{std::vector<float>(count), std::vector<float>(count)};
  for (int i = 0; i < count; ++i) {
    const auto seen = [&](double Value::*part) {
      return throughWindow(values[std::abs(i - stepsPerBin)].*part, values[i].*part, values[i + stepsPerBin].*part);
    };
    const double power = seen(&Value::power) + leastTransfer;
    transfer.logPower[i] = std::log(static_cast<float>(power));
    transfer.byLogFill[i] = static_cast<float>(seen(&Value::byLogFill) / power);
  }
  return transfer;
}

}  // namespace deblur
