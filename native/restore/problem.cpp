#include "restore/problem.h"

#include "fft/plan.h"
#include "image/tone.h"

namespace deblur {
namespace {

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

Reach reachFor(const Problem& problem, int kernelSize, int frameSize) {
  // More than this many pixels beyond the usual would make a large kernel's tiles mostly overlap.
  constexpr double mostExtra = 112;
  const double overlap = std::min(problem.overlap * kernelSize, 1.5 * kernelSize + mostExtra) + 16;
  const int margin = unmeasuredMargin(kernelSize, frameSize);
  const int atSeam = margin + static_cast<int>(overlap);
  return {problem.boundary == Boundary::periodic ? atSeam : margin, atSeam};
}

}  // namespace

// Transforms wrap, so across a narrow margin the opposite sides of a window disturb each other, and tiles would differ
// from the whole. A wide one settles more slowly, which costs a small picture, with much border, about 0.2 dB.
int unmeasuredMargin(int kernelSize, int frameSize) {
  constexpr int largeFrame = 1100;
  return kernelSize / 2 + 4 + (frameSize > largeFrame ? std::min(3 * kernelSize / 2, 48) : 0);
}

Tile tileAround(const Problem& problem, Rect part) {
  require(contains(problem.image().bounds(), part), "a part must lie in its picture");
  const int width = fastLength(part.width + 2 * unmeasuredMargin(problem.field.width, problem.image().width), 16);
  const int height = fastLength(part.height + 2 * unmeasuredMargin(problem.field.height, problem.image().height), 16);
  return {part, {part.left - (width - part.width) / 2, part.top - (height - part.height) / 2, width, height}};
}

Observation observe(const Problem& problem, Rect area, std::optional<Rect> part) {
  const ImageView& image = problem.image();
  const bool wraps = problem.boundary == Boundary::periodic;
  const int marginX = unmeasuredMargin(problem.field.width, image.width);
  const int marginY = unmeasuredMargin(problem.field.height, image.height);
  Rect known{area.left + marginX, area.top + marginY, area.width - 2 * marginX, area.height - 2 * marginY};
  if (!wraps) known = intersect(known, image.bounds());
  if (part) known = intersect(known, *part);
  const Rect inWindow{known.left - area.left, known.top - area.top, known.width, known.height};

  Observation observation{{area, image.width, image.height, wraps},
                          problem.boundary,
                          makeChannels(image.colours(), area.width, area.height),
                          {area.width, area.height},
                          problem.picture.clipAsRead(),
                          {},
                          static_cast<float>(problem.typicalLight)};
  problem.picture.readVisible(known.left, known.top, observation.weight.crop(inWindow));
  for (int c = 0; c < image.colours(); ++c) {
    Plane<float>& plane = observation.channels[c];
    problem.picture.read(c, known.left, known.top, plane.crop(inWindow));
    extendEdges(plane, inWindow);
  }
  return observation;
}

Observation observeLuma(const Problem& problem, Rect area) {
  Observation observation = observe(problem, area);
  Channels& channels = observation.channels;
  if (channels.size() == 1) return observation;
  const auto luma = [](float red, float green, float blue) {
    return lumaMix[0] * red + lumaMix[1] * green + lumaMix[2] * blue;
  };
  mapPlanes(Context(), channels[0], luma, channels[0], channels[1], channels[2]);
  channels.resize(1);
  return observation;
}

void solveTiles(const Problem& problem, const MakeSolver& makeSolver, int steps, const OutputImage& result,
                const Context& context) {
  result.requireLike(problem.image());
  const Tiling tiling{reachFor(problem, problem.field.width, result.width),
                      reachFor(problem, problem.field.height, result.height), problem.tileSize};
  const auto solveTile = [&](const Tile& tile, const Context& own) {
    const Observation observation = observe(problem, tile.area);
    const auto blur = makeBlur<float>(problem.field, observation.window, own);
    const auto solver = makeSolver(observation, *blur, own);
    for (int step = 0; step < steps; ++step) {
      own.progress(static_cast<double>(step) / steps);
      solver->step(own);
    }
    const Channels restored = solver->finish(own);
    for (int c = 0; c < result.colours(); ++c) {
      const PlaneView<float> kept = restored[c].crop(tile.keepInArea());
      if (problem.picture.linearLight) mapPlanes(own, kept, toEncoded, kept);
      writeSamples(problem, kept, result, c, tile.keep.left, tile.keep.top);
    }
  };
  const int planes = 11 * result.colours() + (problem.field.isUniform() ? 6 : 20);
  forEachTile(planTiles(result.width, result.height, tiling), planes, context, solveTile);
}

}  // namespace deblur
