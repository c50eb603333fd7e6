#include <cmath>

#include "field/sample.h"

namespace deblur {
namespace {

// Calls visit(pixel, share) for the pixels that one of `count` equal parts of `size` pixels covers.
template <class Visit>
void forEachCovered(int part, int count, int size, const Visit& visit) {
  const double length = static_cast<double>(size) / count;
  const double begin = part * length;
  for (int pixel = static_cast<int>(begin); pixel < size && pixel < begin + length; ++pixel) {
    visit(pixel, (std::min(pixel + 1.0, begin + length) - std::max<double>(pixel, begin)) / length);
  }
}

}  // namespace

void readGradients(const ImageView& image, Rect region, double unit, double clip, const Gradients& gradients,
                   PlaneView<float> weight, const Context& context) {
  const Plane<float> grey(weight.width, weight.height);
  const Plane<uint8_t> unusable(weight.width, weight.height);
  withSamples(image, [&](const auto* samples) {
    context.forEach(grey.height, [&](size_t row) {
      const int y = static_cast<int>(row);
      forEachCovered(y, grey.height, region.height, [&](int fromY, double rowShare) {
        const auto* line =
            samples + (static_cast<size_t>(region.top + fromY) * image.width + region.left) * image.channels;
        for (int x = 0; x < grey.width; ++x) {
          forEachCovered(x, grey.width, region.width, [&](int fromX, double share) {
            const auto* pixel = line + static_cast<size_t>(fromX) * image.channels;
            double sum = 0;
            for (int colour = 0; colour < image.colours(); ++colour) {
              sum += pixel[colour] / unit;
              if (pixel[colour] >= clip) unusable.at(x, y) = 1;
            }
            if (image.hasAlpha() && pixel[image.colours()] == 0) unusable.at(x, y) = 1;
            grey.at(x, y) += static_cast<float>(sum / image.colours() * share * rowShare);
          });
        }
      });
    });
  });
  context.forRows(grey.width, grey.height - 1, [&](int begin, int end) {
    for (int y = begin; y < end; ++y) {
      for (int x = 0; x + 1 < grey.width; ++x) {
        gradients.along[0].at(x, y) = grey.at(x + 1, y) - grey.at(x, y);
        gradients.along[1].at(x, y) = grey.at(x, y + 1) - grey.at(x, y);
        weight.at(x, y) = unusable.at(x, y) + unusable.at(x + 1, y) + unusable.at(x, y + 1) == 0 ? 1 : 0;
      }
    }
  });
}

}  // namespace deblur
