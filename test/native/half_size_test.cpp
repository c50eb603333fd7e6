#include "solvers/half_size.h"

#include "check.h"
#include "image/halve.h"
#include "solvers/lamp_scene.h"

using namespace deblur;

namespace {

// Lopsided, and of even width, so that its origin is off its middle.
constexpr double hook[] = {0.3, 0, 0, 0, 0.1, 0.1, 0, 0, 0, 0.1, 0.15, 0.25};
const KernelField hookField{{hook, 12}, 4, 3};

float waveAt(double x, double y) { return static_cast<float>(std::sin(0.21 * x + 0.13 * y)); }

// The direct sum under the hook, with its taps so many pixels apart.
template <class Scene>
float blurredAt(const Scene& scene, int x, int y, int spacing) {
  double sum = 0;
  for (int tap = 0; tap < 12; ++tap) sum += hook[tap] * scene(x - spacing * (tap % 4 - 2), y - spacing * (tap / 4 - 1));
  return static_cast<float>(sum);
}

template <class Scene>
Observation observed(const Scene& scene, int width, int height, float clip, int spacing = 1) {
  Observation observation{{{0, 0, width, height}, width, height},
                          Boundary::unknown,
                          makeChannels(1, width, height),
                          {width, height},
                          clip,
                          {}};
  fillPlane<float>(observation.weight.crop({4 * spacing, 4 * spacing, width - 8 * spacing, height - 8 * spacing}), 1);
  forEachPlace(observation.channels[0],
               [&](float& value, int x, int y) { value = std::min(blurredAt(scene, x, y, spacing), clip); });
  return observation;
}

}  // namespace

TEST(aWaveIsHalvedAndEnlargedInItsPlace) {
  const Plane<float> wave(48, 37);
  forEachPlace(wave, [](float& value, int x, int y) { value = waveAt(x, y); });
  enlarge(halved(wave, Context(2)), wave, Context(2));
  forEachPlace(wave.crop({4, 4, 40, 28}),
               [](float value, int x, int y) { CHECK_BELOW(std::abs(value - waveAt(x + 4, y + 4)), 0.012); });
}

TEST(theHalvedBlurOfAHalvedSceneIsTheHalvedPicture) {
  std::vector<double> taps;
  for (int node = 0; node < 6; ++node) taps.insert(taps.end(), hook, hook + 12);
  for (const KernelField& field : {hookField, KernelField{{taps.data(), taps.size()}, 4, 3, 3, 2}}) {
    const HalfSize half(observed(waveAt, 80, 45, 2), field, Context());
    const Plane<float> scene(half.observation().width(), half.observation().height());
    forEachPlace(scene, [](float& value, int x, int y) { value = waveAt(2 * x + 0.5, 2 * y + 0.5); });
    half.blur().forward(scene, scene, Context());
    forEachPlace(scene.crop({4, 4, 30, 14}), [&](float value, int x, int y) {
      CHECK_BELOW(std::abs(value - half.observation().channels[0].at(x + 4, y + 4)), 0.012);
    });
  }
}

TEST(lampsAreGatheredUnderASmallKernelAndALargeOne) {
  const auto scene = [](int x, int y) {
    return (x == 40 && y == 31) || (x == 141 && y == 90) ? 6.0F : 0.05F + 0.02F * waveAt(x, y);
  };
  for (const int spacing : {1, 4}) {
    const Plane<double> kernel(4 * spacing + 1, 2 * spacing + 1);
    for (int tap = 0; tap < 12; ++tap) kernel.at(tap % 4 * spacing, tap / 4 * spacing) = hook[tap];
    const std::vector<double> taps = valuesOf(kernel.view());
    const KernelField field{{taps.data(), taps.size()}, kernel.width, kernel.height};
    const Observation observation = observed(scene, 192, 128, 1, spacing);
    const auto blur = makeBlur<float>(field, observation.window, Context());
    const Channels found = solveAroundLamps(observation, field, *blur, Context(2));
    CHECK(found.size() == 1);
    for (const auto& [x, y] : {std::pair{40, 31}, std::pair{141, 90}})
      CHECK_BELOW(std::abs(found[0].at(x, y) / scene(x, y) - 1), 0.15);
    if (spacing == 1) continue;
    // Far from both, nothing was solved.
    CHECK(found[0].at(150, 25) == observation.channels[0].at(150, 25));
    CHECK(solveAroundLamps(observed([](int, int) { return 2.0F; }, 192, 128, 3, spacing), field, *blur, Context())
              .empty());
  }
}
