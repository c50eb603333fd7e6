#include "restore/faults.h"

#include <numeric>

#include "survey/floor.h"

namespace deblur {
namespace {

// Of the visible samples of a slice.
struct SliceSums {
  double count = 0;
  double total = 0;
  double squares = 0;
  float lowest = INFINITY;
  float highest = -INFINITY;

  bool isConstant() const { return !(lowest < highest); }
};

struct Projections {
  Plane<float> mean;  // along the depth
  Plane<float> step;  // the mean difference from one slice to the next
  std::vector<SliceSums> slices;
};

Projections project(const Picture& picture, const Context& context) {
  const int width = picture.image.width;
  const int height = picture.sliceHeight();
  Projections out{{width, height}, {width, height}, std::vector<SliceSums>(picture.depth())};
  Plane<float> before(width, height);
  Plane<float> samples(width, height);
  const Plane<float> visible(width, height);
  const float share = 1 / static_cast<float>(picture.depth());
  for (int z = 0; z < picture.depth(); ++z) {
    context.check();
    picture.slice(z).read(0, 0, 0, samples);
    picture.slice(z).readVisible(0, 0, visible);
    SliceSums sums;
    forEachPlace(samples, [&](float sample, int x, int y) {
      out.mean.at(x, y) += share * sample;
      if (z > 0) out.step.at(x, y) += share * std::abs(sample - before.at(x, y));
      if (visible.at(x, y) == 0) return;
      sums = {sums.count + 1, sums.total + sample, sums.squares + square(sample), std::min(sums.lowest, sample),
              std::max(sums.highest, sample)};
    });
    out.slices[z] = sums;
    std::swap(before, samples);
  }
  return out;
}

// The share by which a line along the depth can stand over its four neighbours. Seen from above it is the PSF's sum.
double steepestRise(const KernelField& field) {
  double steepest = 0;
  for (int index = 0; index < field.nodes() * field.layers(); ++index) {
    const Plane<double> flat(field.width + 2, field.height + 2);
    forEachPlace(field.kernel(index), [&](double tap, int x, int y) { flat.at(x + 1, y % field.height + 1) += tap; });
    double peak = 0;
    double beside = 0;
    forEachPlace(flat, [&](double tap, int x, int y) {
      if (tap <= peak) return;
      peak = tap;
      beside = std::min({flat.at(x - 1, y), flat.at(x + 1, y), flat.at(x, y - 1), flat.at(x, y + 1)});
    });
    steepest = std::max(steepest, beside > 0 ? peak / beside - 1 : INFINITY);
  }
  return steepest;
}

float around(PlaneView<const float> plane, int x, int y) {
  const auto at = [&](int across, int down) {
    const auto inside = [](int place, int step, int size) {
      return place + (place + step < 0 || place + step >= size ? -2 * step : step);
    };
    return plane.at(inside(x, across, plane.width), inside(y, down, plane.height));
  };
  const std::array<float, 4> four = {at(-1, 0), at(1, 0), at(0, -1), at(0, 1)};
  const auto [lowest, highest] = std::minmax_element(four.begin(), four.end());
  return (std::accumulate(four.begin(), four.end(), 0.0F) - *lowest - *highest) / 2;
}

// It stands out from the median of its neighbours by three times both what it changes from slice to slice, and what the
// PSF allows.
bool isHot(const Projections& seen, double rise, int x, int y) {
  constexpr float margin = 3;
  constexpr float rounding = 1e-4F;
  const float beside = around(seen.mean, x, y);
  const float excess = seen.mean.at(x, y) - beside;
  if (!(std::abs(excess) > margin * std::max({seen.step.at(x, y), around(seen.step, x, y), rounding}))) return false;
  float height = 0;
  for (int down = std::max(y - 2, 0); down <= std::min(y + 2, seen.mean.height - 1); ++down) {
    for (int across = std::max(x - 2, 0); across <= std::min(x + 2, seen.mean.width - 1); ++across)
      height = std::max(height, std::copysign(1.0F, excess) * (beside - seen.mean.at(across, down)));
  }
  return std::abs(excess) > margin * rise * std::max(height, rounding);
}

// The least share of a slice's light that the PSF leaves so many slices on, short of its faint ends.
double steepestFall(const KernelField& field, int distance) {
  double least = 1;
  for (int layer = 0; layer < field.layers(); ++layer) {
    std::vector<double> light(field.depth());
    forEachPlace(field.kernel(layer), [&](double tap, int, int y) { light[y / field.height] += tap; });
    const double faint = 0.01 * *std::max_element(light.begin(), light.end());
    if (2 * distance >= field.depth()) return 0;
    for (int z = distance; z < field.depth(); ++z) {
      if (light[z] > faint) least = std::min(least, light[z - distance] / light[z]);
      if (light[z - distance] > faint) least = std::min(least, light[z] / light[z - distance]);
    }
  }
  return least;
}

// Those that are far darker than the PSF lets a slice be beside its neighbours: one or two with the shutter closed, or
// any number that were never filled.
std::vector<int> droppedSlices(const std::vector<SliceSums>& slices, const KernelField& field, double floor) {
  constexpr double margin = 0.2;
  constexpr double deviations = 3;
  const int depth = static_cast<int>(slices.size());
  const std::array<double, 2> fall = {steepestFall(field, 1), steepestFall(field, 2)};
  const auto lightOf = [&](int z) { return slices[z].total / slices[z].count - floor; };
  const auto outshines = [&](int other, int z, double share) {
    if (other < 0 || other >= depth || slices[other].isConstant()) return false;
    const double count = slices[other].count;
    const double variance = slices[other].squares / count - square(slices[other].total / count);
    const double spill = margin * share * lightOf(other);
    return lightOf(z) < spill && square(spill) > square(deviations) * variance / count;
  };
  std::vector<int> dropped;
  for (int z = 0; z < depth; ++z) {
    if (slices[z].count == 0) continue;
    const auto isCliff = [&](int way) {
      if (!slices[z].isConstant()) return outshines(z + way, z, fall[0]) || outshines(z + 2 * way, z, fall[1]);
      int other = z;
      while (other >= 0 && other < depth && slices[other].isConstant()) other += way;
      const bool isUnderOffset = other >= 0 && other < depth && slices[z].highest < slices[other].lowest;
      return isUnderOffset || outshines(other, z, fall[0]);
    };
    if (slices[z].isConstant() ? isCliff(-1) || isCliff(1) : isCliff(-1) && isCliff(1)) dropped.push_back(z);
  }
  return dropped;
}

}  // namespace

Faults findFaults(const Picture& picture, const KernelField& field, PlaneView<uint8_t> known, const Context& context) {
  require(sameSize(known, picture.image), "a mask must fit its image");
  if (std::min({picture.image.width, picture.sliceHeight(), picture.depth()}) < 3) return {};
  const Projections seen = project(picture, context);
  const double rise = steepestRise(field);
  const Plane<uint8_t> hot(seen.mean.width, seen.mean.height);
  Faults faults;
  forEachPlace(hot, [&](uint8_t& one, int x, int y) { faults.hotPixels += one = isHot(seen, rise, x, y) ? 1 : 0; });
  if (field.depth() > 1)
    faults.droppedSlices = droppedSlices(seen.slices, field, measureFloor(picture, context).lowest);
  if (faults.hotPixels == 0 && faults.droppedSlices.empty()) return faults;
  const Plane<float> visible(hot.width, hot.height);
  for (int z = 0; z < picture.depth(); ++z) {
    picture.slice(z).readVisible(0, 0, visible);
    const bool isKept = !std::binary_search(faults.droppedSlices.begin(), faults.droppedSlices.end(), z);
    forEachPlace(known.slice(z, picture.depth()), [&](uint8_t& one, int x, int y) {
      one = isKept && hot.at(x, y) == 0 && visible.at(x, y) > 0 ? 1 : 0;
    });
  }
  return faults;
}

}  // namespace deblur
