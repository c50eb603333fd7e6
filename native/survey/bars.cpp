// Letterbox bars and borders.

#include "survey/survey.h"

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

}  // namespace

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
