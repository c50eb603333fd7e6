#include "restore/deconvolve.h"

namespace deblur {
namespace {

// A window's unknown edge disturbs the result for a few kernel widths. Tiles overlap by that much.
Reach reachFor(int kernelSize, bool wraps) {
  const int atSeam = unmeasuredMargin(kernelSize) + 3 * kernelSize / 2 + 16;
  return {wraps ? atSeam : unmeasuredMargin(kernelSize), atSeam};
}

}  // namespace

void deconvolve(const Problem& problem, const MakeSolver& makeSolver, int steps, const ImageView& result,
                const Context& context) {
  const bool wraps = problem.boundary == Boundary::periodic;
  const Tiling tiling{reachFor(problem.field.width, wraps), reachFor(problem.field.height, wraps), problem.tileSize};
  const int planes = 7 * result.colours() + (problem.field.isUniform() ? 6 : 20);
  forEachTile(planTiles(result.width, result.height, tiling), planes, context,
              [&](const Tile& tile, const Context& own) {
                const Observation observation = observe(problem, tile.area);
                const auto blur = makeBlur<float>(problem.field, observation.window, own);
                const auto solver = makeSolver(observation, *blur, own);
                for (int step = 0; step < steps; ++step) {
                  own.progress(static_cast<double>(step) / steps);
                  solver->step(own);
                }
                Channels restored = solver->finish(own);
                deliver(problem, tile, restored, result);
              });
}

}  // namespace deblur
