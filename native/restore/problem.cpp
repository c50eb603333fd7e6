#include "restore/problem.h"

#include "fft/plan.h"

namespace deblur {

Tile tileAround(const Problem& problem, Rect part, Depth depth) {
  const Picture& picture = problem.picture;
  require(contains({0, 0, picture.image.width, picture.sliceHeight()}, part) && depth.front >= 0 && depth.slices > 0 &&
              depth.front + depth.slices <= picture.depth(),
          "a part must lie in its picture");
  const int width = fastLength(part.width + 2 * problem.margin.width, 16);
  const int height = fastLength(part.height + 2 * problem.margin.height, 16);
  const int slices = fastLength(depth.slices + 2 * problem.margin.slices);
  return {part,
          {part.left - (width - part.width) / 2, part.top - (height - part.height) / 2, width, height},
          depth,
          {depth.front - (slices - depth.slices) / 2, slices}};
}

Observation observe(const Problem& problem, Rect area, std::optional<Rect> part, Depth depth) {
  const Picture& picture = problem.picture;
  const Window window{area,  picture.image.width, picture.sliceHeight(), problem.boundary == Boundary::periodic,
                      depth, picture.depth()};
  const int marginX = problem.margin.width;
  const int marginY = problem.margin.height;
  Rect known{area.left + marginX, area.top + marginY, area.width - 2 * marginX, area.height - 2 * marginY};
  int first = depth.front + problem.margin.slices;
  int last = depth.front + depth.slices - 1 - problem.margin.slices;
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
  observation.channels[0] = lumaOf(observation.channels, Context());
  observation.channels.resize(1);
  return observation;
}

void solveTiles(const Problem& problem, const MakeSolver& makeSolver, int steps, const OutputImage& result,
                const Context& context, Restraints restraints) {
  result.requireLike(problem.image());
  const int slices = problem.picture.depth();
  const Tone tone = problem.picture.tone;
  const auto solve = [&](const Observation& observation, const Context& own) {
    const auto blur = makeBlur<float>(problem.field, observation.window, own);
    const auto solver = makeSolver(observation, *blur, own);
    for (int step = 0; step < steps; ++step) {
      own.progress(static_cast<double>(step) / steps);
      solver->step(own);
    }
    return solver->finish(own);
  };
  const auto solveTile = [&](const Tile& tile, const Context& own) {
    Observation observation = observe(problem, tile.area, {}, tile.depth);
    const Channels restored = solve(observation, own);
    if (restraints.haloShare > 0) {
      raiseHalos(restored, observation.channels, std::max(problem.field.width, problem.field.height),
                 restraints.haloShare, own);
    }
    for (const Plane<float>& channel : restored) toStored(tone, channel, own);
    if (restraints.tiedColour && restored.size() == 3) {
      for (const Plane<float>& channel : observation.channels) toStored(tone, channel, own);
      tieColour(restored, std::move(observation.channels), Response(tone).toStored(observation.clip), own);
    }
    for (int c = 0; c < result.colours(); ++c) {
      for (int z = tile.keepDepth.front; z < tile.keepDepth.front + tile.keepDepth.slices; ++z) {
        writeSamples(problem, tile.kept(restored[c], z), result.slice(z, slices), c, tile.keep.left, tile.keep.top);
      }
    }
  };
  forEachTile(problem.picture, problem.tiles, context, solveTile);
}

}  // namespace deblur
