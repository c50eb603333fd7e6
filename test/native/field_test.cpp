#include "blind/field/field.h"
#include "check.h"

using namespace deblur;
using namespace deblur::test;

TEST(aFieldFollowsFromSharpAndBlurredGradients) {
  constexpr int width = 37;
  constexpr int height = 22;
  const std::vector<double> truth = {0.1, 0, 0, 0.2, 0.4, 0, 0, 0.3, 0, 0, 0, 0.5, 0, 0.25, 0.25, 0, 0, 0};
  Gradients sharp{randomPlane<float>(width, height, 1), randomPlane<float>(width, height, 2)};
  Gradients blurred{Plane<float>(width, height), Plane<float>(width, height)};
  Plane<float> weight(width, height);
  for (int y = 1; y + 1 < height; ++y) {
    for (int x = 1; x + 1 < width; ++x) {
      weight.at(x, y) = 1;
      for (int tap = 0; tap < 9; ++tap) {
        const int fromX = x - (tap % 3 - 1);
        const int fromY = y - (tap / 3 - 1);
        const double share = std::clamp((fromX + 0.5) / width * 2 - 0.5, 0.0, 1.0);
        const auto mixed = static_cast<float>((1 - share) * truth[tap] + share * truth[9 + tap]);
        for (int axis = 0; axis < 2; ++axis) blurred[axis].at(x, y) += mixed * sharp[axis].at(fromX, fromY);
      }
    }
  }
  std::vector<FieldSample> samples;
  samples.push_back({{{0, 0, width, height}, width, height, false},
                     std::move(sharp),
                     std::move(blurred),
                     std::move(weight),
                     {width, height}});
  Field field{3, 2, 1, std::vector<double>(truth.size(), 1.0 / 9)};
  fitField(samples, field, {10, 20, 0, true}, Context(2));
  for (size_t i = 0; i < truth.size(); ++i) CHECK_BELOW(std::abs(field.taps[i] - truth[i]), 1e-3);
}
