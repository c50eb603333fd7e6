#include <cmath>

#include "blind/field/sample.h"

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

void ignoreFlatAreas(const FieldSample& sample, double level, const Context& context) {
  constexpr int side = 16;
  const Rect whole{0, 0, sample.weight.width, sample.weight.height};
  const auto blockAt = [&](int column, int row) { return intersect(whole, {column * side, row * side, side, side}); };
  // Has a border of one block.
  const Plane<uint8_t> nearDetail((whole.width + side - 1) / side + 2, (whole.height + side - 1) / side + 2);
  for (int row = 0; row + 2 < nearDetail.height; ++row) {
    context.check();
    for (int column = 0; column + 2 < nearDetail.width; ++column) {
      const Rect block = blockAt(column, row);
      double excess = 0;
      for (int y = block.top; y < block.top + block.height; ++y) {
        for (int x = block.left; x < block.left + block.width; ++x) {
          const double across = sample.blurred.along[0].at(x, y);
          const double down = sample.blurred.along[1].at(x, y);
          excess += sample.weight.at(x, y) * (across * across + down * down) - 2 * level * level;
        }
      }
      if (excess > 0) fillPlane<uint8_t>(nearDetail.crop({column, row, 3, 3}), 1);
    }
  }
  for (int row = 0; row + 2 < nearDetail.height; ++row) {
    for (int column = 0; column + 2 < nearDetail.width; ++column) {
      if (nearDetail.at(column + 1, row + 1) == 0) fillPlane(sample.weight.crop(blockAt(column, row)), 0.0F);
    }
  }
}

}  // namespace deblur
