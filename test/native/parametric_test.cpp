#include "blind/parametric/band_template.h"
#include "blind/parametric/spectrum_fit.h"
#include "blind/parametric/stripes.h"
#include "check.h"
#include "survey/spectrum.h"

using namespace deblur;

namespace {

constexpr double pi = 3.14159265358979323846;
constexpr int tile = 64;
constexpr SpectrumPrior prior{2.5, 0, 0, 6, 6, 0.1, 0.3, 0.3, 10, 3, 0.1, 1};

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
  const Plane<float> noise = test::randomPlane<float>(151, 97, 1);
  Plane<float> power(17, 32);
  averagePower(noise, power, Context());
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
  const SpectrumFit fitter(PolarBins(power, 8, 0.1), prior, 0);
  std::vector<float> packed(static_cast<size_t>(power.width) * tile);
  const BlurFit sharp = fitter.refine({}, 8, HUGE_VAL, Context(), packed.data());
  const Stripes stripes = findStripes({packed.data(), power.width, tile, power.width}, 30, Context()).at(0);
  const BlurFit fit = fitter.refine({BlurModel::motion, stripes.length, stripes.angle}, 8, HUGE_VAL, Context());
  CHECK_BELOW(std::abs(fit.size - 9), 0.1);
  CHECK_BELOW(std::abs(fit.angle - 2), 0.01);
  CHECK_BELOW(fit.cost, sharp.cost - 50);
}

TEST(bandSumMatchesADirectSum) {
  const auto value = [](double x, double y) { return 3 + x * y + x * x; };
  const Plane<float> spectrum = spectrumOf(value);
  for (const double angle : {0.0, 0.4, pi / 2, 2.5}) {
    double sum = 0;
    for (int y = -tile / 2; y <= tile / 2; ++y) {
      for (int x = -tile / 2; x <= tile / 2; ++x) {
        const bool inside =
            4 * (x * x + y * y) < tile * tile && std::abs(x * std::cos(angle) + y * std::sin(angle)) < 2.5;
        if (inside && (x != 0 || y != 0)) sum += value(x / double{tile}, y / double{tile});
      }
    }
    CHECK_BELOW(std::abs(bandSum(spectrum, angle, 5) - sum), 1e-3);
  }
}
