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

// From 0 to 1 over the 8 pixels in the middle of a gap, which no measured pixel sees.
float crossing(int position, int gap) {
  return std::clamp(0.5F + static_cast<float>(2 * position - gap) / 16, 0.0F, 1.0F);
}

// The window wraps around, so one band lies between its opposite sides. Each side goes on to the middle of it.
void bridgeMargins(PlaneView<float> plane, Rect known) {
  const int right = known.left + known.width - 1;
  const int bottom = known.top + known.height - 1;
  const int gapX = plane.width - known.width + 1;
  const int gapY = plane.height - known.height + 1;
  for (int y = known.top; y <= bottom; ++y) {
    float* row = plane.row(y);
    for (int i = 1, x = right + 1; i < gapX; ++i, ++x) {
      row[x < plane.width ? x : x - plane.width] = row[right] + crossing(i, gapX) * (row[known.left] - row[right]);
    }
  }
  const float* first = plane.row(known.top);
  const float* last = plane.row(bottom);
  for (int i = 1; i < gapY; ++i) {
    float* row = plane.row((bottom + i) % plane.height);
    const float share = crossing(i, gapY);
    for (int x = 0; x < plane.width; ++x) row[x] = last[x] + share * (first[x] - last[x]);
  }
}

}  // namespace

// Half the kernel, and room for a prior to get from one side's pixels to the other's.
int unmeasuredMargin(int kernelSize) { return kernelSize / 2 + 4; }

void readSamples(const Problem& problem, int channel, int left, int top, PlaneView<float> to) {
  readChannel(problem.image(), channel, left, top, Boundary::periodic, problem.unit, to);
  if (problem.linearLight) mapPlane(to, toLinear);
}

Observation observe(const Problem& problem, Rect area) {
  const ImageView& image = problem.image();
  const bool wraps = problem.boundary == Boundary::periodic;
  const int marginX = unmeasuredMargin(problem.field.width);
  const int marginY = unmeasuredMargin(problem.field.height);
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
    bridgeMargins(plane, inWindow);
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
