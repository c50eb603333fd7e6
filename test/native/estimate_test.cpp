#include "blind/shake/shake.h"
#include "check.h"
#include "survey/survey.h"

namespace deblur::test {
namespace {

// Overlapping rectangles of even grey.
Plane<float> rectangles(int width, int height) {
  Plane<float> scene(width, height);
  const std::vector<float> values = randomValues<float>(500, 1);
  const auto upTo = [&](size_t index, int most) {
    return static_cast<int>((values[index] + 1) / 2 * static_cast<float>(most));
  };
  for (size_t i = 0; i < values.size(); i += 5) {
    const int wide = 4 + upTo(i, 14);
    const int high = 4 + upTo(i + 1, 14);
    fillPlane(scene.crop({upTo(i + 2, width - wide), upTo(i + 3, height - high), wide, high}), values[i + 4]);
  }
  return scene;
}

Plane<float> ones(int width, int height) {
  Plane<float> plane(width, height);
  fillPlane<float>(plane, 1);
  return plane;
}

// A hook with its origin at (2, 2).
Kernel hook() {
  Kernel kernel(5, 5);
  kernel.at(2, 2) = 0.4;
  kernel.at(1, 2) = kernel.at(3, 2) = kernel.at(3, 1) = 0.2;
  return kernel;
}

// By the direct sum, and cropped.
Plane<float> blurredByHook(int width, int height) {
  const Plane<float> scene = rectangles(width + 4, height + 4);
  const Plane<float> kernel = copyOf<double, float>(hook());
  Plane<float> blurred(width, height);
  for (int y = 0; y < height; ++y) {
    for (int x = 0; x < width; ++x) {
      for (int tap = 0; tap < 25; ++tap) {
        blurred.at(x, y) += kernel.at(tap % 5, tap / 5) * scene.at(x + 4 - tap % 5, y + 4 - tap / 5);
      }
    }
  }
  return blurred;
}

RefinedKernel refine(KernelView start, int rounds) {
  const RefineSettings settings{6, rounds, {0.05F, 0.01F}, {0.25F, 0.4F}, {1.15F, 1.2F}, {}, {7, 2, 0.4F, 0.001F, 1}};
  return refineKernel(blurredByHook(67, 59), ones(67, 59), 0, {0, 0, 67, 59}, settings, start, {}, Context());
}

TEST(refiningFindsALopsidedKernel) {
  const Kernel impulse(5, 5);
  impulse.at(2, 2) = 1;
  const Kernel kernel = refine(impulse, 25).kernel;
  const Kernel truth = hook();
  double error = 0;
  for (int tap = 0; tap < 25; ++tap) error += std::abs(kernel.at(tap % 5, tap / 5) - truth.at(tap % 5, tap / 5));
  CHECK_BELOW(error, 0.25);
}

TEST(theTrueKernelCostsLessThanItsMirrorImage) {
  Kernel mirrored = hook();
  std::swap(mirrored.at(3, 1), mirrored.at(1, 3));
  CHECK_BELOW(refine(hook(), 0).cost, refine(mirrored, 0).cost - 0.05);
}

TEST(theWindowCoversTheEdgesThatAreValid) {
  Plane<float> grey(160, 80);
  Plane<float> valid = ones(160, 80);
  for (const int left : {8, 112}) copyPlane(rectangles(40, 40).view(), grey.crop({left, 32, 40, 40}));
  fillPlane<float>(valid.crop({0, 0, 80, 80}), 0);
  const Rect window = findWindow(grey, valid, 40, 40, Context());
  CHECK(window.left == 112 && window.top == 32);
}

TEST(aClippedChannelSpoilsItsNeighbourhood) {
  std::vector<uint8_t> samples(size_t{3} * 11 * 9, 100);
  samples[3 * (4 * 11 + 6) + 2] = 255;
  const Picture picture{{samples.data(), SampleType::uint8, 11, 9, 3}, {}, 200, 250};
  Plane<float> grey(10, 9);
  Plane<float> valid(10, 9);
  CHECK_BELOW(std::abs(readLuminance(picture, 1, 0, 1, grey, valid, Context()) - 65.0 / 90), 1e-9);
  CHECK_BELOW(std::abs(grey.at(0, 0) - 0.5), 1e-6);
  CHECK(valid.at(3, 2) == 0 && valid.at(2, 2) == 1);
}

}  // namespace
}  // namespace deblur::test
