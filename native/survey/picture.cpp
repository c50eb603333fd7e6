#include "survey/picture.h"

#include "image/tone.h"

namespace deblur {

float Picture::clipAsRead() const {
  const auto level = static_cast<float>(std::min(clip / unit, 1e6));
  return linearLight ? toLinear(level) : level;
}

void Picture::read(int channel, int left, int top, PlaneView<float> to) const {
  readChannel(image, channel, left, top, Boundary::periodic, unit, to);
  if (linearLight) mapPlanes(Context(), to, toLinear, to);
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
  Plane<float> row((grey.width - 1) * step + 1, 1);
  const int knownWidth = known.data != nullptr ? grey.width : 0;
  const float level = clipAsRead();
  fillPlane(grey, 0.0F);
  for (int y = 0; y < grey.height; ++y) {
    if (knownWidth > 0) readVisible(left, top + y * step, row);
    for (int x = 0; x < knownWidth; ++x) known.at(x, y) = row.data[x * step];
    for (int channel = 0; channel < image.colours(); ++channel) {
      read(channel, left, top + y * step, row);
      const float weight = image.colours() == 1 ? 1 : mix[channel];
      for (int x = 0; x < grey.width; ++x) grey.at(x, y) += weight * row.data[x * step];
      for (int x = 0; x < knownWidth; ++x) known.at(x, y) = row.data[x * step] < level ? known.at(x, y) : 0;
    }
  }
}

}  // namespace deblur
