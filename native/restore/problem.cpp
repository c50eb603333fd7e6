#include "restore/problem.h"

#include "fft/plan.h"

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

// The margin along one axis of a blur that has depth. Every voxel of it is dear, and the PSF is faint at its ends.
int marginFor(const Problem& problem, int kernelSize, int frameSize) {
  return problem.field.depth() > 1 ? kernelSize / 2
                                   : unmeasuredMargin(kernelSize, problem.isLocal.value_or(false) ? 0 : frameSize);
}

int marginAcross(const Problem& problem) { return marginFor(problem, problem.field.width, problem.image().width); }
int marginDown(const Problem& problem) {
  return marginFor(problem, problem.field.height, problem.picture.sliceHeight());
}
int marginDeep(const Problem& problem) { return problem.field.depth() / 2; }

Reach reachFor(const Problem& problem, int kernelSize, int margin) {
  // More than this many pixels beyond the usual would make a large kernel's tiles mostly overlap.
  constexpr double mostExtra = 112;
  const double overlap = std::min(problem.overlap * kernelSize, 1.5 * kernelSize + mostExtra) + 16;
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

Tile tileAround(const Problem& problem, Rect part, Depth depth) {
  const Picture& picture = problem.picture;
  require(contains({0, 0, picture.image.width, picture.sliceHeight()}, part) && depth.front >= 0 && depth.slices > 0 &&
              depth.front + depth.slices <= picture.depth(),
          "a part must lie in its picture");
  const int width = fastLength(part.width + 2 * marginAcross(problem), 16);
  const int height = fastLength(part.height + 2 * marginDown(problem), 16);
  const int slices = fastLength(depth.slices + 2 * marginDeep(problem));
  return {part,
          {part.left - (width - part.width) / 2, part.top - (height - part.height) / 2, width, height},
          depth,
          {depth.front - (slices - depth.slices) / 2, slices}};
}

Observation observe(const Problem& problem, Rect area, std::optional<Rect> part, Depth depth) {
  const Picture& picture = problem.picture;
  const Window window{area,  picture.image.width, picture.sliceHeight(), problem.boundary == Boundary::periodic,
                      depth, picture.depth()};
  const int marginX = marginAcross(problem);
  const int marginY = marginDown(problem);
  Rect known{area.left + marginX, area.top + marginY, area.width - 2 * marginX, area.height - 2 * marginY};
  int first = depth.front + marginDeep(problem);
  int last = depth.front + depth.slices - 1 - marginDeep(problem);
  if (!window.wraps) {
    known = intersect(known, {0, 0, window.frameWidth, window.frameHeight});
    first = std::max(first, 0);
    last = std::min(last, window.frameSlices - 1);
  }
  if (part) known = intersect(known, *part);
  const Rect inWindow{known.left - area.left, known.top - area.top, known.width, known.height};

  Observation observation{window,
                          problem.boundary,
                          makeChannels(picture.image.colours(), area.width, window.rows()),
                          {area.width, window.rows()},
                          picture.clipAsRead(),
                          {},
                          static_cast<float>(problem.typicalLight)};
  for (int z = 0; z < depth.slices; ++z) {
    const int nearest = std::clamp(depth.front + z, first, last);
    const Picture slice = picture.slice(foldIndex(nearest, window.frameSlices, Boundary::periodic));
    if (nearest == depth.front + z)
      slice.readVisible(known.left, known.top, observation.weight.slice(z, depth.slices).crop(inWindow));
    for (int c = 0; c < picture.image.colours(); ++c) {
      const PlaneView<float> plane = observation.channels[c].slice(z, depth.slices);
      slice.read(c, known.left, known.top, plane.crop(inWindow));
      extendEdges(plane, inWindow);
    }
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

void forEachWindow(const Problem& problem, int planes, const Context& context,
                   const std::function<void(const Tile&, const Context&)>& work) {
  const KernelField& field = problem.field;
  const Tiling tiling{reachFor(problem, field.width, marginAcross(problem)),
                      reachFor(problem, field.height, marginDown(problem)),
                      problem.tileSize,
                      field.depth() > 1 ? reachFor(problem, field.depth(), marginDeep(problem)) : Reach{},
                      planes + (field.isUniform() ? 3 + field.layers() : 18),
                      context.memory(),
                      problem.isLocal.value_or(false)};
  const Picture& picture = problem.picture;
  forEachTile(planTiles(picture.image.width, picture.sliceHeight(), tiling, picture.depth()), tiling.planes, context,
              work);
}

void solveTiles(const Problem& problem, const MakeSolver& makeSolver, int steps, const OutputImage& result,
                const Context& context, int planesEach) {
  result.requireLike(problem.image());
  const int slices = problem.picture.depth();
  const auto solveTile = [&](const Tile& tile, const Context& own) {
    const Observation observation = observe(problem, tile.area, {}, tile.depth);
    const auto blur = makeBlur<float>(problem.field, observation.window, own);
    const auto solver = makeSolver(observation, *blur, own);
    for (int step = 0; step < steps; ++step) {
      own.progress(static_cast<double>(step) / steps);
      solver->step(own);
    }
    const Channels restored = solver->finish(own);
    for (int c = 0; c < result.colours(); ++c) {
      for (int z = tile.keepDepth.front; z < tile.keepDepth.front + tile.keepDepth.slices; ++z) {
        const PlaneView<float> kept = tile.kept(restored[c], z);
        toStored(problem.picture.tone, kept, own);
        writeSamples(problem, kept, result.slice(z, slices), c, tile.keep.left, tile.keep.top);
      }
    }
  };
  forEachWindow(problem, planesEach * result.colours(), context, solveTile);
}

}  // namespace deblur
