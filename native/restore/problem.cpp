#include "restore/problem.h"

#include <cmath>

namespace deblur {
namespace {

// sRGB's curves, continued as odd functions and past 1 so that floats are not clipped.
float toLinear(float value) {
  const float size = std::abs(value);
  return std::copysign(size <= 0.04045F ? size / 12.92F : std::pow((size + 0.055F) / 1.055F, 2.4F), value);
}

float toEncoded(float value) {
  const float size = std::abs(value);
  return std::copysign(size <= 0.0031308F ? size * 12.92F : 1.055F * std::pow(size, 1 / 2.4F) - 0.055F, value);
}

void mapPlane(PlaneView<float> plane, float (*curve)(float)) {
  for (int y = 0; y < plane.height; ++y) std::transform(plane.row(y), plane.row(y) + plane.width, plane.row(y), curve);
}

// The first guess in the margins is the nearest measured pixel.
void extendEdges(PlaneView<float> plane, Rect known) {
  const int right = known.left + known.width;
  const int bottom = known.top + known.height;
  for (int y = known.top; y < bottom; ++y) {
    float* row = plane.row(y);
    std::fill(row, row + known.left, row[known.left]);
    std::fill(row + right, row + plane.width, row[right - 1]);
  }
  for (int y = 0; y < plane.height; ++y) {
    const int nearest = std::clamp(y, known.top, bottom - 1);
    if (nearest != y) std::copy_n(plane.row(nearest), plane.width, plane.row(y));
  }
}

}  // namespace

// Transforms wrap, so across a narrow margin the opposite sides of a window disturb each other, and tiles would differ
// from the whole. A wide one settles more slowly, which costs a small picture, with much border, about 0.2 dB.
int unmeasuredMargin(int kernelSize, int frameSize) {
  constexpr int largeFrame = 1100;
  return kernelSize / 2 + 4 + (frameSize > largeFrame ? std::min(3 * kernelSize / 2, 48) : 0);
}

void readSamples(const Problem& problem, int channel, int left, int top, PlaneView<float> to) {
  readChannel(problem.image(), channel, left, top, Boundary::periodic, problem.unit, to);
  if (problem.linearLight) mapPlane(to, toLinear);
}

Observation observe(const Problem& problem, Rect area) {
  const ImageView& image = problem.image();
  const bool wraps = problem.boundary == Boundary::periodic;
  const int marginX = unmeasuredMargin(problem.field.width, image.width);
  const int marginY = unmeasuredMargin(problem.field.height, image.height);
  Rect known{area.left + marginX, area.top + marginY, area.width - 2 * marginX, area.height - 2 * marginY};
  if (!wraps) known = intersect(known, {0, 0, image.width, image.height});
  const Rect inWindow{known.left - area.left, known.top - area.top, known.width, known.height};

  const auto clip = static_cast<float>(problem.clip);
  Observation observation{{area, image.width, image.height, wraps},
                          problem.boundary,
                          makeChannels(image.colours(), area.width, area.height),
                          {area.width, area.height},
                          problem.linearLight ? toLinear(clip) : clip};
  problem.visibility.read(known.left, known.top, Boundary::periodic, observation.weight.crop(inWindow));
  for (int c = 0; c < image.colours(); ++c) {
    Plane<float>& plane = observation.channels[c];
    readSamples(problem, c, known.left, known.top, plane.crop(inWindow));
    extendEdges(plane, inWindow);
  }
  return observation;
}

void deliver(const Problem& problem, const Tile& tile, Channels& channels, const ImageView& result) {
  for (size_t c = 0; c < channels.size(); ++c) {
    const PlaneView<float> kept = channels[c].crop(tile.keepInArea());
    if (problem.linearLight) mapPlane(kept, toEncoded);
    writeSamples<float>(problem, kept, result, static_cast<int>(c), tile.keep.left, tile.keep.top);
  }
}

}  // namespace deblur
