// Letterbox bars, borders, and the round frame of a fisheye or an endoscope.

#include "survey/bars.h"

namespace deblur {
namespace {

// How far a bar's samples may stray from its level, as a share of the picture's unit, and the share that must not.
// The rest leaves room for subtitles.
constexpr float flatness = 0.012F;
constexpr double flatShare = 0.75;
// Just before its edge a bar is clear for nearly all of its length, which the margin of a blurred page is not.
constexpr double clearShare = 0.97;
// JPEG's ringing can roughen the last block of a bar.
constexpr int roughLines = 8;
// An edge is abrupt when it takes this share of its height in two pixels.
constexpr float abruptShare = 0.7F;

// The thickness of the bar on one side. line(n) is the n-th line from that side, of `count`.
template <class Line>
int barThickness(int count, const Line& line) {
  const int most = count / 2 - 2 * roughLines;
  if (most < 2) return 0;
  const float level = quantile(line(0), 0.5);
  const auto departure = [&](int n, double share) {
    std::vector<float> values = line(n);
    for (float& value : values) value = std::abs(value - level);
    return quantile(std::move(values), share);
  };
  int flat = 0;
  while (flat < most && departure(flat, flatShare) <= flatness) ++flat;
  if (flat == 0 || flat == most) return 0;
  std::vector<float> rise;
  for (int n = flat - 1; n < flat + 2 * roughLines; ++n) rise.push_back(departure(n, 0.5));
  const float height = *std::max_element(rise.begin(), rise.end());
  for (int n = 0; n < roughLines && height > 3 * flatness; ++n) {
    if (rise[n + 2] - rise[n] < abruptShare * height) continue;
    if (departure(std::max(flat + n - 2, 0), clearShare) > 3 * flatness) return 0;
    return flat + n + (rise[n + 1] < 0.9F * rise[n + 2] ? 1 : 0);
  }
  return 0;
}

// The least-squares circle through the places where rows leave the level of the corner. Its radius is 0 if there is
// none.
Circle outlineOf(const Picture& picture, float level) {
  constexpr int rows = 64;
  const Plane<float> row(picture.image.width, 1);
  std::vector<std::array<double, 2>> points;
  std::array<double, 2> middle{};
  for (int n = 0; n < rows; ++n) {
    const int y = static_cast<int>((n + 0.5) * picture.image.height / rows);
    picture.readGrey(lumaMix, 0, y, 1, row);
    const auto isLit = [=](float value) { return std::abs(value - level) > 3 * flatness; };
    const auto ends = std::pair{std::make_reverse_iterator(row.data + row.width), std::make_reverse_iterator(row.data)};
    for (const ptrdiff_t x : {std::find_if(row.data, row.data + row.width, isLit) - row.data,
                              ends.second - std::find_if(ends.first, ends.second, isLit) - 1}) {
      if (x > 0 && x < row.width - 1) points.push_back({static_cast<double>(x), 1.0 * y});
    }
  }
  Circle circle;
  // Where the scene itself is black, a row runs on past the outline. So the worst points are dropped in turn.
  for (int round = 0; round < 6 && points.size() >= 12; ++round) {
    middle = {};
    for (const auto& point : points) {
      for (const int axis : {0, 1}) middle[axis] += point[axis] / static_cast<double>(points.size());
    }
    std::array<double, 5> sums{};
    for (const auto& point : points) {
      const double x = point[0] - middle[0];
      const double y = point[1] - middle[1];
      sums = {sums[0] + x * x, sums[1] + x * y, sums[2] + y * y, sums[3] + x * (x * x + y * y),
              sums[4] + y * (x * x + y * y)};
    }
    const double twice = 2 * (sums[0] * sums[2] - sums[1] * sums[1]);
    if (!(twice > 0)) return {};
    const double x = (sums[3] * sums[2] - sums[4] * sums[1]) / twice;
    const double y = (sums[4] * sums[0] - sums[3] * sums[1]) / twice;
    circle = {middle[0] + x, middle[1] + y,
              std::sqrt(x * x + y * y + (sums[0] + sums[2]) / static_cast<double>(points.size()))};
    const auto error = [&](const auto& point) {
      return std::abs(std::hypot(point[0] - circle.x, point[1] - circle.y) - circle.radius);
    };
    std::sort(points.begin(), points.end(), [&](const auto& a, const auto& b) { return error(a) < error(b); });
    points.resize(points.size() * 7 / 8);
  }
  return circle;
}

}  // namespace

Circle findRoundFrame(const Picture& picture) {
  // A ring this far outside the outline is clear of it, and one this far inside is the scene's alone.
  constexpr int outside = roughLines + 2;
  constexpr int rim = 2;
  const int width = picture.image.width;
  const int height = picture.image.height;
  const Plane<float> pixel(1, 1);
  const auto at = [&](int x, int y) { return picture.readGrey(lumaMix, x, y, 1, pixel), pixel.at(0, 0); };
  const float level = at(0, 0);
  if (std::max({level, at(width - 1, 0), at(0, height - 1), at(width - 1, height - 1)}) > 0.15F) return {};
  const Circle circle = outlineOf(picture, level);
  if (circle.radius < 0.35 * std::min(width, height) || circle.radius > std::hypot(width, height) / 2) return {};
  const auto ring = [&](int n) {
    std::vector<float> values{level};
    for (int degrees = 0; degrees < 360; ++degrees) {
      const auto x =
          static_cast<int>(std::lround(circle.x + (circle.radius + outside - n) * std::cos(degrees * pi / 180)));
      const auto y =
          static_cast<int>(std::lround(circle.y + (circle.radius + outside - n) * std::sin(degrees * pi / 180)));
      if (contains(picture.image.bounds(), {x, y, 1, 1})) values.push_back(at(x, y));
    }
    return values;
  };
  const int thickness = barThickness(4 * (outside + roughLines), ring);
  if (thickness == 0) return {};
  return Circle{circle.x, circle.y, circle.radius + outside - thickness - rim};
}

void maskRoundFrame(const Picture& picture, Circle circle, PlaneView<uint8_t> kept, PlaneView<uint8_t> trusted) {
  require(sameSize(kept, picture.image) && sameSize(kept, trusted), "masks must fit their picture");
  const Plane<float> visible(kept.width, 1);
  forEachPlace(kept, [&](uint8_t& mark, int x, int y) {
    if (x == 0) picture.readVisible(0, y, visible);
    mark = square(x - circle.x) + square(y - circle.y) > square(circle.radius) ? 255 : 0;
    trusted.at(x, y) = mark == 0 && visible.at(x, 0) > 0 ? 1 : 0;
  });
}

Rect findContent(const Picture& picture) {
  const int width = picture.image.width;
  const int height = picture.image.height;
  const auto read = [&](int left, int top, bool isRow) {
    const int length = isRow ? width : height;
    const int step = length / 512 + 1;
    const int count = (length - 1) / step + 1;
    const Plane<float> grey(isRow ? count : 1, isRow ? 1 : count);
    picture.readGrey(lumaMix, left, top, step, grey);
    return valuesOf(grey.view());
  };
  const int top = barThickness(height, [&](int n) { return read(0, n, true); });
  const int bottom = barThickness(height, [&](int n) { return read(0, height - 1 - n, true); });
  const int left = barThickness(width, [&](int n) { return read(n, 0, false); });
  const int right = barThickness(width, [&](int n) { return read(width - 1 - n, 0, false); });
  return {left, top, width - left - right, height - top - bottom};
}

}  // namespace deblur
