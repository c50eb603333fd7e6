#include "image/median.h"

namespace deblur {
namespace {

inline float middleOfThree(float a, float b, float c) { return std::max(std::min(a, b), std::min(std::max(a, b), c)); }

}  // namespace

Plane<float> separableMedian(PlaneView<const float> from, int reach, const Context& context) {
  if (std::min(from.width, from.height) <= 2 * reach) return copyOf(from);
  const auto ofFive = [](float a, float b, float c, float d, float e) {
    return middleOfThree(std::max(std::min(a, b), std::min(d, e)), c, std::min(std::max(a, b), std::max(d, e)));
  };
  const auto along = [&](PlaneView<const float> plane, int dx, int dy) {
    Plane<float> to = copyOf(plane);
    const auto at = [&](int step) {
      return Rect{(reach + step) * dx, (reach + step) * dy, plane.width - 2 * reach * dx,
                  plane.height - 2 * reach * dy};
    };
    mapPlanes(context, to.crop(at(0)), ofFive, plane.crop(at(-reach)), plane.crop(at(-1)), plane.crop(at(0)),
              plane.crop(at(1)), plane.crop(at(reach)));
    return to;
  };
  return along(along(from, 1, 0), 0, 1);
}

}  // namespace deblur
