#include "check.h"
#include "image/resample.h"
#include "image/tone.h"
#include "kernel/kernel.h"
#include "optim/conjugate_gradients.h"
#include "optim/fista.h"
#include "optim/simplex.h"

using namespace deblur;
using namespace deblur::test;

namespace {

// An L of three taps about (5, 3), and a speck far from it.
Kernel speckledHook() {
  Kernel kernel(13, 9);
  kernel.at(5, 3) = 0.5;
  kernel.at(6, 3) = 0.3;
  kernel.at(5, 4) = 0.19;
  kernel.at(12, 8) = 0.01;
  return kernel;
}

}  // namespace

TEST(theSimplexProjectionMatchesItsClosedForm) {
  std::vector<double> values = {0.9, -0.2, 0.5, 0.1};
  SimplexProjection<double>()({values.data(), 2, 2, 2});
  CHECK_BELOW(std::abs(values[0] - 0.7) + values[1] + std::abs(values[2] - 0.3) + values[3], 1e-15);
}

// Plain descent would leave 0.99¹⁰⁰ = 0.37 of the error.
TEST(fistaIsFasterThanPlainDescent) {
  const auto descend = [](PlaneView<const double> ahead, PlaneView<double> next) {
    next.at(0, 0) = ahead.at(0, 0) - 0.01 * (ahead.at(0, 0) - 1);
  };
  CHECK_BELOW(std::abs(fista(Plane<double>(1, 1), 100, Context(), descend).at(0, 0) - 1), 0.05);
}

TEST(conjugateGradientsEndInAsManyStepsAsThereAreUnknowns) {
  const auto multiply = [](PlaneView<const float> x, PlaneView<float> to) {
    for (int i = 0; i < 3; ++i)
      to.data[i] = static_cast<float>(2 + i) * x.data[i] - (i > 0 ? x.data[i - 1] : 0) - (i < 2 ? x.data[i + 1] : 0);
  };
  const Plane<float> truth = randomPlane<float>(3, 1, 1);
  Plane<float> residual(3, 1);
  Plane<float> ones(3, 1);
  Plane<float> x(3, 1);
  fillPlane<float>(ones, 1);
  multiply(truth, residual);
  conjugateGradients(multiply, ones, residual, 3, x, Context());
  for (int i = 0; i < 3; ++i) CHECK_BELOW(std::abs(x.data[i] - truth.data[i]), 1e-5);
}

TEST(shrinkingKeepsARampInItsPlace) {
  const Plane<float> ramp(61, 47);
  forEachPlace(ramp, [](float& value, int x, int y) { value = static_cast<float>(x + 0.5 - 3 * (y + 0.5)); });
  const Plane<float> small(30, 23);
  shrinkPlane(ramp, 2, small, Context(2));
  CHECK_BELOW(std::abs(small.at(11, 7) - 2 * (11.5 - 3 * 7.5)), 1e-4);
}

TEST(trimmingDropsASpeckAndKeepsTheTrail) {
  const Kernel trimmed = trimKernel(speckledHook(), 0, 9);
  CHECK(trimmed.width == 3 && trimmed.height == 3);
  CHECK_BELOW(std::abs(trimmed.at(2, 1) - 0.3 / 0.99), 1e-12);
}

TEST(registeringBringsTheCentreOfLightToTheOrigin) {
  const Kernel kernel = randomPlane<double>(7, 7, 3);
  registerKernel(kernel);
  CHECK_BELOW(std::hypot(measureKernel(kernel).x, measureKernel(kernel).y), 1e-3);
}

TEST(kernelsAreAlikeAtAnyShiftButNotWhenMirrored) {
  const Kernel hook = speckledHook();
  CHECK_BELOW(1 - compareKernels(hook, cropKernel(hook, 2, -1, 9, 9), Context()), 1e-5);
  const Kernel mirrored(13, 9);
  forEachPlace(mirrored, [&](double& tap, int x, int y) { tap = hook.at(12 - x, 8 - y); });
  CHECK_BELOW(compareKernels(hook, mirrored, Context()), 0.99);
}

TEST(toneCurvesAreThoseOfSrgbAtAnyScale) {
  const Plane<float> values(1501, 1);
  forEachPlace(values, [](float& value, int x, int) { value = std::pow(1.03F, x - 500) * (x % 2 == 0 ? 1 : -1); });
  const Plane<float> light = copyOf(values.view());
  const Plane<float> encoded = copyOf(values.view());
  toLight({2.4, 0}, light, Context());
  toStored({2.4, 0}, encoded, Context());
  forEachPlace(values, [&](double value, int x, int) {
    const double size = std::abs(value);
    const double linear = size <= 0.04045 ? size / 12.92 : std::pow((size + 0.055) / 1.055, 2.4);
    const double stored = size <= 0.0031308 ? size * 12.92 : 1.055 * std::pow(size, 1 / 2.4) - 0.055;
    CHECK_BELOW(std::abs(light.at(x, 0) / std::copysign(linear, value) - 1), 1.5e-6);
    CHECK_BELOW(std::abs(encoded.at(x, 0) / std::copysign(stored, value) - 1), 1.5e-6);
  });
}

TEST(aCameraCurveHasItsSlopesAndItsInverse) {
  const Response curve({1, 1.5F});
  const auto slopeAt = [&](float light) {
    return (curve.toStored(light + 1e-3F) - curve.toStored(light - 1e-3F)) / 2e-3;
  };
  CHECK_BELOW(std::abs(slopeAt(0.5F) - std::sqrt(2.5)), 1e-3);
  for (const float end : {0.0F, 1.0F, 3.0F}) CHECK_BELOW(std::abs(slopeAt(end) - 1 / 2.5), 2e-3);
  for (const Tone tone : {Tone{2.4, 2}, Tone{1.7, 0.4F}}) {
    for (int step = -30; step < 130; ++step) {
      const float value = static_cast<float>(step) / 100;
      CHECK_BELOW(std::abs(Response(tone).toStored(Response(tone).toLight(value)) - value), 1e-5);
    }
  }
}
