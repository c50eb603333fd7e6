#include "restore/deconvolve.h"

namespace deblur {
namespace {

Reach reachFor(const Problem& problem, int kernelSize, int frameSize) {
  // More than this many pixels beyond the usual would make a large kernel's tiles mostly overlap.
  constexpr double mostExtra = 112;
  const double overlap = std::min(problem.overlap * kernelSize, 1.5 * kernelSize + mostExtra) + 16;
  const int margin = unmeasuredMargin(kernelSize, frameSize);
  const int atSeam = margin + static_cast<int>(overlap);
  return {problem.boundary == Boundary::periodic ? atSeam : margin, atSeam};
}

}  // namespace

void deconvolve(const Problem& problem, const MakeSolver& makeSolver, int steps, const ImageView& result,
                const Context& context) {
  const Tiling tiling{reachFor(problem, problem.field.width, result.width),
                      reachFor(problem, problem.field.height, result.height), problem.tileSize};
  const int planes = 8 * result.colours() + (problem.field.isUniform() ? 6 : 20);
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
