#include "image/arithmetic.h"
#include "restore/restore.h"
#include "solvers/lamps.h"

namespace deblur {

void restoreByAdmm(const Problem& problem, const Schedule& schedule, std::optional<float> lampNoise,
                   Restraints restraints, const OutputImage& result, const Context& context) {
  const auto makeSolver = [&](const Observation& observation, Blur<float>& blur, const Context& own) {
    return makeAdmm(problem.field, schedule, lampNoise, observation, blur, own);
  };
  solveTiles(problem, makeSolver, static_cast<int>(schedule.steps.size()) - 1, result, context, restraints);
}

Plane<float> readWithoutGlare(const Problem& problem, Rect region, float lampNoise, const Context& context) {
  const Tile tile = tileAround(problem, region);
  const Observation observation = observe(problem, tile.area);
  const auto blur = makeBlur<float>(problem.field, observation.window, context);
  const auto split = splitLamps(observation, problem.field, *blur, lampNoise, context);
  if (!split) return {};
  Plane<float> mean(region.width, region.height);
  for (const Plane<float>& channel : split->start) {
    combine<float>(1, mean, 1.0 / static_cast<double>(split->start.size()), channel.crop(tile.keepInArea()), context);
  }
  return mean;
}

void restoreByLucy(const Problem& problem, LucySettings settings, int steps, const OutputImage& result,
                   const Context& context) {
  const auto makeSolver = [&](const Observation& observation, Blur<float>& blur, const Context& own) {
    return std::make_unique<RichardsonLucy>(observation, blur, settings, own);
  };
  solveTiles(problem, makeSolver, steps, result, context);
}

}  // namespace deblur
