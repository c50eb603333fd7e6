#include "survey/stamp.h"

#include "image/morphology.h"

namespace deblur {
namespace {

constexpr int lobes = 4;

Stamp movedAlong(const Stamp& from, int axis, double by) {
  std::array<double, 2 * lobes + 1> weights{};
  double total = 0;
  for (int i = -lobes; i <= lobes; ++i)
    total += weights[i + lobes] = std::abs(i - by) < lobes ? sinc(i - by) * sinc((i - by) / lobes) : 0;
  Stamp to(from.reach);
  for (int i = -lobes; i <= lobes; ++i) {
    Steps offset{};
    offset[axis] = i;
    if (std::abs(weights[i + lobes]) > 1e-6) addStamp(from, offset, static_cast<float>(weights[i + lobes] / total), to);
  }
  return to;
}

}  // namespace

Stamp cutStamp(const Picture& picture, Steps middle, Steps reach) {
  Stamp stamp(reach);
  fillPlane<float>(stamp, NAN);
  const int left = middle[0] - reach[0];
  const int top = middle[1] - reach[1];
  const Rect seen =
      intersect({left, top, 2 * reach[0] + 1, 2 * reach[1] + 1}, {0, 0, picture.image.width, picture.sliceHeight()});
  require(seen.width > 0 && seen.height > 0, "a stamp must lie on its picture");
  const Plane<float> known(seen.width, seen.height);
  for (int z = 0; z < stamp.slices(); ++z) {
    const int slice = middle[2] - reach[2] + z;
    if (slice < 0 || slice >= picture.depth()) continue;
    const auto part = stamp.slice(z, stamp.slices()).crop({seen.left - left, seen.top - top, seen.width, seen.height});
    picture.slice(slice).readGrey(meanMix, seen.left, seen.top, 1, part, known);
    forEachPlace(part, [&](float& value, int x, int y) { value = known.at(x, y) > 0 ? value : NAN; });
  }
  return stamp;
}

void addStamp(const Stamp& from, Steps offset, float scale, const Stamp& to) {
  Steps first{};
  Steps last{};
  for (int axis = 0; axis < 3; ++axis) {
    first[axis] = std::max(-to.reach[axis], offset[axis] - from.reach[axis]);
    last[axis] = std::min(to.reach[axis], offset[axis] + from.reach[axis]);
    if (first[axis] > last[axis]) return;
  }
  const int count = last[0] - first[0] + 1;
  for (int z = first[2]; z <= last[2]; ++z) {
    const float* __restrict source = &from.tap(first[0] - offset[0], first[1] - offset[1], z - offset[2]);
    float* __restrict target = &to.tap(first[0], first[1], z);
    for (ptrdiff_t y = 0; y <= last[1] - first[1]; ++y) {
      for (int x = 0; x < count; ++x) target[y * to.stride + x] += scale * source[y * from.stride + x];
    }
  }
}

Stamp moved(const Stamp& from, Triple by) {
  Stamp flat = movedAlong(movedAlong(from, 0, by.x), 1, by.y);
  return from.reach[2] > 0 ? movedAlong(flat, 2, by.z) : std::move(flat);
}

Stamp smoothed(const Stamp& from, int reach, const Context& context) {
  Stamp to(from.reach);
  copyPlane(from.view(), to);
  for (int z = 0; z < to.slices(); ++z) boxMean(to.slice(z, to.slices()), reach, context);
  return to;
}

}  // namespace deblur
