#include <array>
#include <numeric>

#include "blind/shake/shake.h"
#include "check.h"
#include "image/arithmetic.h"
#include "image/morphology.h"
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

RefineSettings onEdges(int rounds) {
  return {
      6, rounds, 15, {7, 8e-4F, 2, 0.4F, 0.001F, 1}, SceneSettings{{0.05F, 0.01F}, {0.25F, 0.4F}, {1.15F, 1.2F}, {}},
      {}};
}

RefinedKernel refine(KernelView start, int rounds) {
  const Plane<float> all = ones(67, 59);
  return refineKernel({blurredByHook(67, 59), all, all}, {all.bounds()}, onEdges(rounds), start, {}, Context());
}

double distanceFromHook(KernelView kernel) {
  const Kernel found = cropKernel(kernel, 0, 0, 2, 2);
  const Kernel truth = hook();
  double error = 0;
  for (int tap = 0; tap < 25; ++tap) error += std::abs(found.at(tap % 5, tap / 5) - truth.at(tap % 5, tap / 5));
  return error;
}

TEST(refiningFindsALopsidedKernel) {
  const Kernel impulse(5, 5);
  impulse.at(2, 2) = 1;
  CHECK_BELOW(distanceFromHook(refine(impulse, 25).kernel), 0.25);
}

TEST(gatheringFindsTheStreakOfPoints) {
  const Plane<float> grey(67, 59);
  const Kernel streak = hook();
  for (int point = 0; point < 9; ++point)
    copyPlane(streak.view(), grey.crop({4 + point * 23 % 55, 3 + 6 * point, 5, 5}));
  const Plane<float> points(67, 59);
  topHat(grey, 4, false, points, Context());
  Kernel start(7, 7);
  fillPlane(start.crop({2, 2, 3, 3}), 1.0 / 9);
  const Plane<float> all = ones(67, 59);
  const RefineSettings settings{
      1, 20, 50, {0, 1e-3F, 0, 0.4F, 0, 0}, {}, PointSettings{12, {0.1F, 0.01F}, {1.2F, 1.05F}}};
  const Kernel found = refineKernel({points, all, all}, {all.bounds()}, settings, start, {}, Context()).kernel;
  CHECK_BELOW(0.95, compareKernels(found, streak, Context()));
}

TEST(rollMovesAPlaceAtRightAnglesToItsRadius) {
  const Trajectory trajectory{{{0, 0, -0.06F, 0.5F}, {0, 0, 0.06F, 0.5F}}, {{0, 0, 300, 100}, 0}};
  const std::vector<Kernel> kernels = traceTrajectory(trajectory, 3, 1, 1);
  // A line of 12 px has a variance of 12, and the spline adds a quarter.
  CHECK_BELOW(std::abs(measureKernel(kernels[0]).spread - std::sqrt(12.25)), 0.02);
  CHECK_BELOW(std::abs(measureKernel(kernels[1]).spread - 0.5), 1e-3);
  CHECK_BELOW(0.05, kernels[2].at(kernels[2].width / 2, kernels[2].height / 2 + 4));
}

TEST(aStrokesGradientIsThatOfItsDifferences) {
  const Lens lens{{0, 0, 300, 200}, 1.2};
  const Place place(lens, 40, 170);
  const std::vector<Knot> knots = {{-3.2F, 1.1F, 0.4F}, {-0.9F, -2.3F, 1.2F}, {2.6F, -1.4F, -0.7F}};
  const Plane<float> slope = randomPlane<float>(21, 19, 3);
  const std::vector<Knot> found = Stroke(knots, lens, place, 21, 19).differentiate(slope, 0.3);
  for (size_t part = 0; part < 9; ++part) {
    const auto cost = [&](float move) {
      std::vector<Knot> moved = knots;
      moved[part / 3][part % 3] += move;
      return dot<float>(Stroke(moved, lens, place, 21, 19).draw(0.3), slope, Context());
    };
    CHECK_BELOW(std::abs((cost(0.01F) - cost(-0.01F)) / 0.02 - found[part / 3][part % 3]), 2e-4);
  }
}

TEST(aThreadRunsAlongALoopAndLeavesItsHazeOut) {
  Path path{{}, {{0, 0, 300, 200}, 0}};
  constexpr int count = 200;
  // Five radians of a circle of radius 10, in a shuffled order, and a tenth of the light far from it.
  for (int i = 0; i < count; ++i) {
    const float angle = 5.0F * static_cast<float>(i * 77 % count) / count;
    path.poses.push_back({10 * std::cos(angle), 10 * std::sin(angle), 0, 0.9F / count});
    path.poses.push_back({static_cast<float>(20 + 3 * (i % 15)), static_cast<float>(i - i % 15) / 5, 0, 0.1F / count});
  }
  const std::vector<Knot> knots = knotsOf(threadPath(path, Context()).poses, path.lens);
  float length = 0;
  for (size_t i = 1; i < knots.size(); ++i) length += distance(knots[i - 1], knots[i]);
  CHECK_BELOW(std::abs(length - 50), 2.5);
}

TEST(aPathKeepsAKernelThatIsTheSameEverywhere) {
  const Plane<float> all = ones(101, 87);
  const Plane<float> grey = blurredByHook(101, 87);
  const std::vector<Rect> windows = {{0, 0, 56, 50}, {45, 0, 56, 50}, {0, 37, 56, 50}, {45, 37, 56, 50}};
  const Path path =
      refinePath({grey, all, all}, windows, onEdges(6), pathOfKernel(hook(), {all.bounds(), 0}), 1, Context(2));
  const Trajectory found =
      refineTrajectory({grey, all, all}, windows, onEdges(6), threadPath(path, Context()), 1, Context(2));
  for (const Kernel& kernel : traceTrajectory(found, 2, 2, 1))
    CHECK_BELOW(0.9, compareKernels(kernel, hook(), Context()));
}

// Each finer scale would otherwise have three times as many, and a search that fails would take minutes.
TEST(aHazeOfPosesIsThinned) {
  const Plane<float> all = ones(101, 87);
  const std::vector<float> weights = randomValues<float>(8000, 3);
  Path haze{{}, {all.bounds(), 0}, 1, 0.02};
  for (int i = 0; i < 8000; ++i) {
    const auto [x, y, roll] = std::array{i % 20 - 10, i / 20 % 20 - 10, i / 400 - 10};
    haze.poses.push_back(
        {static_cast<float>(x), static_cast<float>(y), 0.02F * static_cast<float>(roll), (1 + weights[i] / 2) / 8000});
  }
  const Path path = refinePath({blurredByHook(101, 87), all, all}, {all.bounds()}, onEdges(0), haze, 1, Context(2));
  float light = 0;
  for (const Pose& pose : path.poses) light += pose.weight;
  CHECK(path.poses.size() > 100 && path.poses.size() < 4000);
  CHECK_BELOW(std::abs(light - 1), 1e-3);
}

TEST(morphologyAgreesWithTheDirectSearch) {
  const Plane<float> plane = randomPlane<float>(23, 17, 5);
  for (const int reach : {0, 1, 3, 6, 20}) {
    const auto [most, least, mean] = std::array{copyOf(plane.view()), copyOf(plane.view()), copyOf(plane.view())};
    dilate(most, reach, Context(2));
    erode(least, reach, Context(2));
    boxMean(mean, reach, Context(2));
    for (int at = 0; at < 23 * 17; ++at) {
      const int x = at % 23;
      const int y = at / 23;
      std::vector<float> near;
      for (int v = y - reach; v <= y + reach; ++v) {
        for (int u = x - reach; u <= x + reach; ++u)
          near.push_back(plane.at(std::clamp(u, 0, 22), std::clamp(v, 0, 16)));
      }
      CHECK(most.at(x, y) == *std::max_element(near.begin(), near.end()));
      CHECK(least.at(x, y) == *std::min_element(near.begin(), near.end()));
      CHECK_BELOW(
          std::abs(mean.at(x, y) - std::accumulate(near.begin(), near.end(), 0.0) / static_cast<double>(near.size())),
          1e-5);
    }
  }
}

TEST(theTrueKernelCostsLessThanItsMirrorImage) {
  Kernel mirrored = hook();
  std::swap(mirrored.at(3, 1), mirrored.at(1, 3));
  CHECK_BELOW(refine(hook(), 0).fits[0].cost, refine(mirrored, 0).fits[0].cost - 0.05);
}

TEST(theWindowCoversTheEdgesThatAreValid) {
  Plane<float> grey(160, 80);
  Plane<float> valid = ones(160, 80);
  for (const int left : {8, 112}) copyPlane(rectangles(40, 40).view(), grey.crop({left, 32, 40, 40}));
  fillPlane<float>(valid.crop({0, 0, 80, 80}), 0);
  const Rect window = findWindow(grey, valid, grey.bounds(), 40, 40, Context());
  CHECK(window.left == 112 && window.top == 32);
}

TEST(aClippedChannelSpoilsItsNeighbourhood) {
  std::vector<uint8_t> samples(size_t{3} * 11 * 9, 100);
  samples[3 * (4 * 11 + 6) + 2] = 255;
  const Picture picture{{samples.data(), SampleType::uint8, 11, 9, 3}, {}, 200, 250};
  Plane<float> grey(10, 9);
  Plane<float> valid(10, 9);
  readLuminance(picture, 1, 0, 1, grey, valid, Context());
  CHECK(dot<float>(valid, valid, Context()) == 65);
  CHECK_BELOW(std::abs(grey.at(0, 0) - 0.5), 1e-6);
  CHECK(valid.at(3, 2) == 0 && valid.at(2, 2) == 1);
}

}  // namespace
}  // namespace deblur::test
