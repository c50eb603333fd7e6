#include "image/arithmetic.h"
#include "survey/survey.h"

namespace deblur {

Plane<float> lumaOf(const std::vector<Plane<float>>& colours, const Context& context) {
  if (colours.size() == 1) return copyOf(colours[0].view());
  const auto mix = [](float red, float green, float blue) {
    return lumaMix[0] * red + lumaMix[1] * green + lumaMix[2] * blue;
  };
  Plane<float> luma(colours[0].width, colours[0].height);
  mapPlanes(context, luma, mix, colours[0], colours[1], colours[2]);
  return luma;
}

float Picture::clipAsRead() const {
  const auto level = static_cast<float>(std::min(clip / unit, 1e6));
  return tone.isLinear() ? level : Response(tone).toLight(level);
}

Picture Picture::slice(int z) const {
  Picture one{image.slice(z, depth()), {}, unit, clip, tone};
  if (mask) one.mask = mask->slice(z, depth());
  return one;
}

void Picture::read(int channel, int left, int top, PlaneView<float> to) const {
  readChannel(image, channel, left, top, Boundary::periodic, unit, to);
  toLight(tone, to, Context());
}

void Picture::readVisible(int left, int top, PlaneView<float> to) const {
  fillPlane(to, 1.0F);
  for (const ImageView* source : {image.hasAlpha() ? &image : nullptr, mask ? &*mask : nullptr}) {
    if (source == nullptr) continue;
    Plane<float> values(to.width, 1);
    for (int y = 0; y < to.height; ++y) {
      readChannel(*source, source->channels - 1, left, top + y, Boundary::periodic, 1, values);
      for (int x = 0; x < to.width; ++x) to.at(x, y) = values.data[x] == 0 ? 0 : to.at(x, y);
    }
  }
}

void Picture::readGrey(Mix mix, int left, int top, int step, PlaneView<float> grey, PlaneView<float> known) const {
  const Plane<float> row((grey.width - 1) * step + 1, 1);
  const auto thin = [&] {
    for (int x = 1; step > 1 && x < grey.width; ++x) row.data[x] = row.data[ptrdiff_t{x} * step];
  };
  const float level = clipAsRead();
  const auto unlessClipped = [level](float share, float value) { return value < level ? share : 0; };
  fillPlane(grey, 0.0F);
  for (int y = 0; y < grey.height; ++y) {
    const Rect line{0, y, grey.width, 1};
    if (known.data != nullptr) {
      readVisible(left, top + y * step, row);
      thin();
      std::copy_n(row.data, grey.width, known.row(y));
    }
    for (int channel = 0; channel < image.colours(); ++channel) {
      read(channel, left, top + y * step, row);
      thin();
      const float weight = image.colours() == 1 ? 1 : mix[channel];
      const auto add = [weight](float sum, float value) { return sum + weight * value; };
      mapPlanes(Context(), grey.crop(line), add, grey.crop(line), row);
      if (known.data != nullptr) mapPlanes(Context(), known.crop(line), unlessClipped, known.crop(line), row);
    }
  }
}

void readVisible(const Picture& picture, int left, int top, PlaneView<float> visible, const Context& context) {
  context.forRows(visible.width, visible.height, [&](int begin, int end) {
    picture.readVisible(left, top + begin, visible.crop({0, begin, visible.width, end - begin}));
  });
}

void readLuma(const Picture& picture, int left, int top, PlaneView<float> grey, const Context& context) {
  context.forRows(grey.width, grey.height, [&](int begin, int end) {
    picture.readGrey(lumaMix, left, top + begin, 1, grey.crop({0, begin, grey.width, end - begin}));
  });
}

void readLuminance(const Picture& picture, int left, int top, int step, PlaneView<float> grey, PlaneView<float> valid,
                   const Context& context) {
  // Sensors bloom and JPEG rings, so the pixels this near to a clipped one are wrong too.
  constexpr int rim = 2;
  require(sameSize(grey, valid), "two planes must have one size");
  // A band stays in the cache, and reads the rows around it again.
  context.forRanges(grey.height, 64, [&](int begin, int end) {
    const int first = std::max(begin - rim, 0);
    const int count = std::min(end + rim, grey.height) - first;
    const Plane<float> band(grey.width, count);
    const Plane<float> known(grey.width + 2 * rim, end - begin + 2 * rim);
    fillPlane<float>(known, 1);
    picture.readGrey(lumaMix, left, top + first * step, step, band,
                     known.crop({rim, rim + first - begin, grey.width, count}));
    const Rect rows{0, begin, grey.width, end - begin};
    copyPlane(band.crop({0, begin - first, rows.width, rows.height}), grey.crop(rows));

    const auto least = [](float a, float b, float c, float d, float e) {
      return std::min(std::min(std::min(a, b), std::min(c, d)), e);
    };
    const Plane<float> across(grey.width, known.height);
    const auto column = [&](int x) { return known.crop({x, 0, grey.width, known.height}); };
    const auto row = [&](int y) { return across.crop({0, y, rows.width, rows.height}); };
    static_assert(rim == 2);
    mapPlanes(context.serial(), across, least, column(0), column(1), column(2), column(3), column(4));
    mapPlanes(context.serial(), valid.crop(rows), least, row(0), row(1), row(2), row(3), row(4));
  });
}

}  // namespace deblur
