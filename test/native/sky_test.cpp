#include "restore/sky.h"

#include "check.h"
#include "restore/likeness.h"
#include "tiling.h"

using namespace deblur;

TEST(aSkyWithAClippedStarAndAHotPixelIsRestored) {
  constexpr int width = 53;
  constexpr int height = 41;
  const auto profile = [](double x, double y) {
    return std::exp(-(x * x + 1.5 * y * y) / 4) * std::sqrt(1.5) / (4 * pi);
  };
  Plane<double> kernel(13, 13);
  forEachPlace(kernel, [&](double& tap, int x, int y) { tap = profile(x - 6, y - 6); });
  const std::vector<double> taps = valuesOf(kernel.view());
  std::vector<float> blurred;
  for (int y = 0; y < height; ++y) {
    for (int x = 0; x < width; ++x) {
      const double light = 0.01 + 3 * profile(x - 14, y - 12) + 40 * profile(x - 36, y - 27) + 1e-3 * std::sin(x * y);
      blurred.push_back(static_cast<float>(x == 5 && y == 33 ? 0.5 : std::min(light, 1.0)));
    }
  }
  std::vector<float> restored = blurred;
  const auto viewOf = [](std::vector<float>& samples) {
    return OutputImage{{samples.data(), SampleType::float32, width, height, 1}};
  };
  Problem problem{{viewOf(blurred), {}}, {{taps.data(), taps.size()}, 13, 13, 1, 1}};
  problem.picture.clip = 0.99;
  test::tile(problem);

  const std::vector<double> likenesses = likenPeaks(problem.picture, {0, 0, width, height}, kernel, 4, 5, Context(2));
  CHECK(!likenesses.empty() && likenesses[0] > 0.99);
  SkySettings settings;
  settings.leastNoise = 1e-4F;
  restoreSky(problem, settings, 30, viewOf(restored), Context(2));
  CHECK(restored[12 * width + 14] > 3 * blurred[12 * width + 14]);
  CHECK(restored[27 * width + 36] > 10);
  CHECK(*std::min_element(restored.begin(), restored.end()) > 0.005F);
}
