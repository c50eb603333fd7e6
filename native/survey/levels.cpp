#include "survey/levels.h"

#include "image/morphology.h"

namespace deblur {
namespace {

// The means of the visible samples in blocks of one slice.
void addBlockMeans(const Picture& slice, int channel, std::vector<float>& means, const Context& context) {
  constexpr int side = 8;
  const int width = std::min(side, slice.image.width);
  const int height = std::min(side, slice.image.height);
  const Plane<float> rows(slice.image.width, height);
  const Plane<float> visible(slice.image.width, height);
  for (int top = 0; top + height <= slice.image.height; top += height) {
    context.check();
    slice.read(channel, 0, top, rows);
    slice.readVisible(0, top, visible);
    for (int left = 0; left + width <= rows.width; left += width) {
      float sum = 0;
      float count = 0;
      forEachPlace(rows.crop({left, 0, width, height}), [&](float value, int x, int y) {
        sum += value * visible.at(left + x, y);
        count += visible.at(left + x, y);
      });
      if (2 * count >= width * height) means.push_back(sum / count);
    }
  }
}

}  // namespace

Levels measureLevels(const Picture& picture, const Context& context) {
  std::optional<Levels> levels;
  for (int channel = 0; channel < picture.image.colours(); ++channel) {
    std::vector<float> means;
    for (int z = 0; z < picture.depth(); ++z) addBlockMeans(picture.slice(z), channel, means, context);
    if (means.empty()) break;
    const float lowest = *std::min_element(means.begin(), means.end());
    if (!levels || lowest < levels->lowest) levels = {lowest, quantile(std::move(means), 0.5)};
  }
  return levels.value_or(Levels{});
}

Plane<float> skyUnder(PlaneView<const float> data, int reach, const Context& context) {
  Plane<float> sky = copyOf(data);
  boxMean(sky, 1, context);
  erode(sky, reach, context);
  dilate(sky, reach, context);
  boxMean(sky, reach, context);
  return sky;
}

double emptyShare(const Picture& picture, Rect region, int reach, float tolerance, const Context& context) {
  const Plane<float> grey(region.width, region.height);
  picture.readGrey(meanMix, region.left, region.top, 1, grey);
  const Plane<float> sky = skyUnder(grey, reach, context);
  boxMean(grey, 1, context);
  double empty = 0;
  forEachPlace(grey, [&](float value, int x, int y) { empty += std::abs(value - sky.at(x, y)) <= tolerance ? 1 : 0; });
  return empty / region.width / region.height;
}

double measureVariation(const Picture& picture, Box box, const Context& context) {
  const auto [area, depth] = box;
  require(contains({0, 0, picture.image.width, picture.sliceHeight()}, area) && depth.front >= 0 &&
              depth.slices <= picture.depth() - depth.front,
          "a box must lie in its volume");
  context.check();
  const Plane<float> part(area.width, area.height);
  double variation = 0;
  for (int z = 0; z < depth.slices; z += 4) {
    picture.slice(depth.front + z).read(0, area.left, area.top, part);
    forEachPlace(part,
                 [&](float value, int x, int y) { variation += std::abs(value - part.at(std::max(x - 3, 0), y)); });
  }
  return variation;
}

Box findBusiestBox(const Picture& picture, int side, int slices, const Context& context) {
  const int width = picture.image.width;
  const int height = picture.sliceHeight();
  const auto startsFor = [](int length, int frame) {
    std::vector<int> starts;
    for (int start = 0; start + length < frame; start += (length + 1) / 2) starts.push_back(start);
    starts.push_back(frame - length);
    return starts;
  };
  const Box first{{0, 0, std::min(side, width), std::min(side, height)}, {0, std::min(slices, picture.depth())}};
  Box best = first;
  double most = -1;
  for (const int front : startsFor(first.depth.slices, picture.depth())) {
    for (const int top : startsFor(first.area.height, height)) {
      for (const int left : startsFor(first.area.width, width)) {
        const Box box{{left, top, first.area.width, first.area.height}, {front, first.depth.slices}};
        const double variation = measureVariation(picture, box, context);
        if (variation <= most) continue;
        most = variation;
        best = box;
      }
    }
  }
  return best;
}

Pile measurePile(const ImageView& image, double level, double band, const Context& context) {
  const Plane<double> row(image.width, 1);
  Pile pile;
  for (int y = 0; y < image.height; ++y) {
    context.check();
    for (int channel = 0; channel < image.colours(); ++channel) {
      readChannel(image, channel, 0, y, Boundary::zero, 1, row);
      forEachPlace(row, [&](double value, int, int) {
        if (value >= level - band && value <= level) ++(value == level ? pile.at : pile.under);
      });
    }
  }
  return pile;
}

}  // namespace deblur
