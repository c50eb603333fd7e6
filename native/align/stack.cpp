#include "align/stack.h"

#include "image/arithmetic.h"

namespace deblur {
namespace {

// Calls visit(band) for bands of rows that together are the area, in parallel.
template <class Visit>
void forEachBand(Rect area, const Context& context, const Visit& visit) {
  context.forRanges(area.height, 128, [&](int begin, int end) { visit(Rect{0, begin, area.width, end - begin}); });
}

Plane<float> bandOfChannel(const ImageView& image, int channel, Rect band) {
  Plane<float> values(band.width, band.height);
  readChannel(image, channel, band.left, band.top, Boundary::zero, 1, values);
  return values;
}

}  // namespace

void stackFrame(const WarpedFrame& frame, const CellMap& share, const OutputImage& sums, const Context& context) {
  require(sums.channels == frame.colours() + 1 && !sums.isInteger(), "sums must be floats, with a weight");
  forEachBand(sums.bounds(), context, [&](Rect band) {
    const Context own = context.serial();
    const Aligned read = readColours(frame, band, own);
    const Plane<float> weight(band.width, band.height);
    share.read(band.left, band.top, frame.scale, weight);
    mapPlanes(own, weight, std::multiplies<>(), weight, read.known);
    for (int c = 0; c < sums.channels; ++c) {
      const Plane<float> sum = bandOfChannel(sums, c, band);
      if (c < frame.colours()) mapPlanes(own, read.light[c], std::multiplies<>(), read.light[c], weight);
      combine<float>(1, sum, 1, c < frame.colours() ? read.light[c] : weight, own);
      writeChannel<float>(sum, 1, sums, c, band.left, band.top);
    }
  });
}

void finishStack(const Picture& like, float least, const OutputImage& sums, const Context& context) {
  require(sums.hasAlpha() && !sums.isInteger(), "sums must be floats, with a weight");
  forEachBand(sums.bounds(), context, [&](Rect band) {
    const Context own = context.serial();
    const Plane<float> weight = bandOfChannel(sums, sums.colours(), band);
    Channels light;
    for (int c = 0; c < sums.colours(); ++c) {
      light.push_back(bandOfChannel(sums, c, band));
      mapPlanes(
          own, light[c], [](float sum, float total) { return sum / (total + 1e-30F); }, light[c], weight);
    }
    writeLight(light, like, sums, band.left, band.top, own);
    mapPlanes(
        own, weight, [=](float total) { return total > least ? 1.0F : 0.0F; }, weight);
    writeChannel<float>(weight, 1, sums, sums.colours(), band.left, band.top);
  });
}

}  // namespace deblur
