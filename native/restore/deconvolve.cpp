#include "restore/deconvolve.h"

#include <cmath>

#include "fft/plan.h"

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

int countLucySteps(const Problem& problem, LucySettings settings, double misfit, double stall, int mostSteps,
                   const Context& context) {
  constexpr int probeSide = 480;
  const ImageView& image = problem.image();
  const int width = fastLength(std::min(image.width, probeSide) + 2 * unmeasuredMargin(problem.field.width), 16);
  const int height = fastLength(std::min(image.height, probeSide) + 2 * unmeasuredMargin(problem.field.height), 16);
  const Observation observation =
      observe(problem, {(image.width - width) / 2, (image.height - height) / 2, width, height});
  const auto blur = makeBlur<float>(problem.field, observation.window, context);
  RichardsonLucy solver(observation, *blur, settings, context);
  double previous = INFINITY;
  for (int steps = 1; steps < mostSteps; ++steps) {
    solver.step(context);
    if (solver.misfit() <= misfit || solver.misfit() > (1 - stall) * previous) return steps;
    previous = solver.misfit();
  }
  return mostSteps;
}

}  // namespace deblur
