#include "solvers/sky_faults.h"

#include "image/median.h"
#include "image/morphology.h"
#include "kernel/kernel.h"

namespace deblur {
namespace {

// The least ratio between a star's pixels and their separable median, either way. It is 0 for a thin trail or a small
// hole.
float shareKept(const KernelField& field, int reach) {
  float least = 1;
  for (int node = 0; node < field.nodes(); ++node) {
    const KernelView kernel = field.kernel(node % field.columns, node / field.columns);
    const Plane<float> padded(kernel.width + 2 * reach, kernel.height + 2 * reach);
    copyPlane(kernel, padded.crop({reach, reach, kernel.width, kernel.height}));
    const Plane<float> median = separableMedian(padded, reach, Context());
    forEachPlace(padded, [&, faint = 0.05 * peakOf(kernel)](float tap, int x, int y) {
      const auto [lower, higher] = std::minmax({tap, median.at(x, y)});
      if (higher > faint) least = std::min(least, std::max(lower, 0.0F) / higher);
    });
  }
  return least;
}

struct ClippedPatch {
  double x = 0;
  double y = 0;
  int area = 0;
};

std::vector<ClippedPatch> findClippedPatches(PlaneView<const float> data, PlaneView<const float> weight, float clip) {
  const Plane<uint8_t> isSeen(data.width, data.height);
  std::vector<ClippedPatch> patches;
  std::vector<std::pair<int, int>> places;
  const auto join = [&](int x, int y) {
    if (!contains(data.bounds(), {x, y, 1, 1}) || data.at(x, y) < clip || weight.at(x, y) == 0) return;
    if (std::exchange(isSeen.at(x, y), 1) == 0) places.emplace_back(x, y);
  };
  forEachPlace(data, [&](float sample, int left, int top) {
    if (sample < clip) return;
    ClippedPatch sum;
    for (join(left, top); !places.empty();) {
      const auto [x, y] = places.back();
      places.pop_back();
      sum = {sum.x + x, sum.y + y, sum.area + 1};
      for (int i = 0; i < 9; ++i) join(x + i % 3 - 1, y + i / 3 - 1);
    }
    if (sum.area > 0) patches.push_back({sum.x / sum.area, sum.y / sum.area, sum.area});
  });
  return patches;
}

Rect squareAround(const ClippedPatch& patch, int reach, Rect bounds) {
  const auto left = static_cast<int>(std::lround(patch.x)) - reach;
  const auto top = static_cast<int>(std::lround(patch.y)) - reach;
  return intersect(bounds, {left, top, 2 * reach + 1, 2 * reach + 1});
}

// Just wide enough for the fit to move it by a part of a pixel.
void addPoint(PlaneView<float> scene, const ClippedPatch& patch, double light) {
  constexpr double variance = 0.3;
  const Rect area = squareAround(patch, 2, scene.bounds());
  forEachPlace(scene.crop(area), [&](float& value, int x, int y) {
    const double distance = square(area.left + x - patch.x) + square(area.top + y - patch.y);
    value += static_cast<float>(light * std::exp(-distance / (2 * variance)) / (2 * pi * variance));
  });
}

}  // namespace

void takeOutHits(PlaneView<float> data, PlaneView<float> weight, PlaneView<const float> noise, const KernelField& field,
                 const Context& context) {
  // A star may be narrower than the PSF says, so a hit must lose twice as much to the median as a star does.
  constexpr float margin = 0.5F;
  constexpr float deviations = 3;
  constexpr int groundReach = 4;
  for (int reach = 1; reach <= 2; ++reach) {
    const Plane<float> median = separableMedian(data, reach, context);
    const Plane<float> ground = copyOf(median.view());
    const Plane<float> roof = copyOf(median.view());
    erode(ground, groundReach, context);
    dilate(ground, groundReach, context);
    dilate(roof, groundReach, context);
    erode(roof, groundReach, context);
    const float share = margin * shareKept(field, reach);
    forEachPlace(data, [&](float& sample, int x, int y) {
      const float middle = median.at(x, y);
      // The gap between two stars is as narrow as a dead pixel, but no darker than the sky.
      if (sample < middle && sample > ground.at(x, y)) return;
      const float base = sample > middle ? ground.at(x, y) : roof.at(x, y);
      if (share * std::abs(sample - base) - std::abs(middle - base) <= deviations * noise.at(x, y)) return;
      sample = middle;
      weight.at(x, y) = 0;
    });
  }
}

Plane<float> fitClippedStars(PlaneView<const float> data, PlaneView<const float> weight, PlaneView<const float> sky,
                             float clip, Blur<float>& blur, const Context& context) {
  // The skirt goes down to this share of the clip. If the light that its pixels call for differs by more than this
  // factor between their quartiles, it is no star's.
  constexpr float skirtShare = 0.1F;
  constexpr float mostSpread = 2;
  Plane<float> scene(data.width, data.height);
  const std::vector<ClippedPatch> patches = findClippedPatches(data, weight, clip);
  if (patches.empty()) return scene;
  const Plane<float> unit(data.width, data.height);
  for (const ClippedPatch& patch : patches) addPoint(unit, patch, 1);
  blur.forward(unit, unit, context);
  for (const ClippedPatch& patch : patches) {
    context.check();
    const Rect area = squareAround(patch, 3 + static_cast<int>(std::sqrt(patch.area)), data.bounds());
    std::vector<float> lights;
    forEachPlace(data.crop(area), [&](float sample, int right, int down) {
      const int x = area.left + right;
      const int y = area.top + down;
      const float light = sample - sky.at(x, y);
      if (weight.at(x, y) > 0 && sample < clip && light > skirtShare * (clip - sky.at(x, y)))
        lights.push_back(light / std::max(unit.at(x, y), 1e-12F));
    });
    if (lights.size() < 4 || quantile(lights, 0.75) > mostSpread * quantile(lights, 0.25)) continue;
    // The blur is exact to about a millionth, so a skirt that calls for more lies beyond the PSF.
    if (const float light = quantile(lights, 0.5); light < 1e5F * clip) addPoint(scene, patch, light);
  }
  return scene;
}

}  // namespace deblur
