#include "blind/parametric/model.h"
#include "check.h"
#include "linalg/normal_equations.h"

using namespace deblur;

namespace {

constexpr int tile = 64;
constexpr SpectrumPrior prior{2.5, 0, 0, 6, 6, 0.1, 0.3, 0.3, 10, 3, 0.1, 1, 0.1};

// The half spectrum whose value at each frequency, in cycles per pixel with y up, is given.
template <class Value>
Plane<float> spectrumOf(const Value& value) {
  Plane<float> spectrum(tile / 2 + 1, tile);
  for (int row = 0; row < tile; ++row) {
    const double y = (2 * row > tile ? tile - row : -row) / double{tile};
    for (int column = 0; column < spectrum.width; ++column) {
      spectrum.at(column, row) = static_cast<float>(value(column / double{tile}, y));
    }
  }
  return spectrum;
}

}  // namespace

TEST(jincMatchesTablesOfBessel) {
  CHECK_BELOW(std::abs(jinc(0) - 1), 1e-12);
  CHECK_BELOW(std::abs(jinc(1) - 2 * 0.4400505857), 1e-8);
  CHECK_BELOW(std::abs(jinc(10) - 0.2 * 0.0434727462), 1e-5);
  for (const double zero : {3.8317060, 7.0155867, 10.1734681, 19.6158585}) CHECK_BELOW(std::abs(jinc(zero)), 1e-5);
}

TEST(whiteNoiseHasItsVarianceAtEveryFrequency) {
  std::vector<float> noise = valuesOf(test::randomPlane<float>(151, 97, 1).view());
  const ImageView image{noise.data(), SampleType::float32, 151, 97};
  const Plane<float> power = powerSpectrum({image, {}}, image.bounds(), 32, 100, Context());
  for (const int column : {4, 9, 15}) {
    double mean = 0;
    for (int row = 0; row < 32; ++row) mean += power.at(column, row) / 32;
    CHECK_BELOW(std::abs(3 * mean - 1), 0.15);
  }
}

TEST(normalEquationsSolveABorderedSystem) {
  NormalEquations equations(7);
  for (int i = 0; i < 6; ++i) {
    equations.penalise(1 + i, {{i, 1}, {i + 1, -2}});
    equations.penalise(0.5, {{i, 1}});
  }
  equations.penalise(2, {{0, 1}, {6, 3}});
  const std::vector<double> x = test::randomValues<double>(7, 2);
  CHECK(equations.pullFrom(x) > 0);
  const std::vector<double> step = equations.solve();
  for (int i = 0; i < 7; ++i) CHECK_BELOW(std::abs(x[i] + step[i]), 1e-12);
}

TEST(fitRecoversTheMotionOfAnExactSpectrum) {
  const Plane<float> power = spectrumOf([](double x, double y) {
    const double phase = pi * 9 * (x * std::cos(2.0) + y * std::sin(2.0)) + 1e-9;
    return std::pow(x * x + y * y + 1e-9, -1.2) * std::pow(std::sin(phase) / phase, 2) + 0.01;
  });
  const FitSettings settings{prior, 8, 8, HUGE_VAL};
  const Plane<float> ripple(power.width, tile);
  const BlurFit sharp = fitSpectrum(power, {{}}, settings, ripple, Context()).at(0);
  const BlurFit fit = fitSpectrum(power, findStripes(ripple, 30, 1, Context()), settings, {}, Context()).at(0);
  CHECK_BELOW(std::abs(fit.blur.size - 9), 0.1);
  CHECK_BELOW(std::abs(fit.blur.angle - 2), 0.01);
  CHECK_BELOW(fit.cost, sharp.cost - 50);
}

TEST(directionScoresMatchDirectSums) {
  const auto value = [](double x, double y) { return 3 + x * y + x * x; };
  const Plane<float> spectrum = spectrumOf(value);
  const auto bandSum = [&](double angle) {
    double sum = 0;
    for (int y = -tile / 2; y <= tile / 2; ++y) {
      for (int x = -tile / 2; x <= tile / 2; ++x) {
        const bool inside =
            4 * (x * x + y * y) < tile * tile && std::abs(x * std::cos(angle) + y * std::sin(angle)) < 2.5;
        if (inside && (x != 0 || y != 0)) sum += value(x / double{tile}, y / double{tile});
      }
    }
    return sum;
  };
  for (const int degrees : {0, 23, 90, 143}) {
    const double angle = degrees * pi / 180;
    CHECK_BELOW(std::abs(directionScores(spectrum, 5)[degrees] - bandSum(angle) / bandSum(angle + pi / 2)), 1e-6);
  }
}
