#include "image/arithmetic.h"
#include "survey/survey.h"

namespace deblur {
namespace {

// Sensors bloom and JPEG rings, so the pixels this near to a clipped one are wrong too.
constexpr int rim = 2;

}  // namespace

double readLuminance(const Picture& picture, int left, int top, int step, PlaneView<float> grey, PlaneView<float> valid,
                     const Context& context) {
  require(sameSize(grey, valid), "two planes must have one size");
  Plane<float> known(grey.width + 2 * rim, grey.height + 2 * rim);
  fillPlane<float>(known, 1);
  context.forRows(grey.width * step, grey.height, [&](int begin, int end) {
    picture.readGrey(lumaMix, left, top + begin * step, step, grey.crop({0, begin, grey.width, end - begin}),
                     known.crop({rim, rim + begin, grey.width, end - begin}));
  });
  const auto least = [](auto... values) { return std::min({values...}); };
  const Plane<float> across(grey.width, known.height);
  const auto column = [&](int x) { return known.crop({x, 0, grey.width, known.height}); };
  const auto row = [&](int y) { return across.crop({0, y, grey.width, grey.height}); };
  static_assert(rim == 2);
  mapPlanes(context, across, least, column(0), column(1), column(2), column(3), column(4));
  mapPlanes(context, valid, least, row(0), row(1), row(2), row(3), row(4));
  return dot<float>(valid, valid, context) / grey.width / grey.height;
}

}  // namespace deblur
