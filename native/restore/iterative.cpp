#include <random>

#include "image/arithmetic.h"
#include "restore/restore.h"
#include "solvers/ground.h"
#include "solvers/lamps.h"

namespace deblur {

void restoreByAdmm(const Problem& problem, const std::vector<PriorStep>& schedule, std::optional<float> lampNoise,
                   std::optional<float> haloShare, const OutputImage& result, const Context& context) {
  const auto makeAdmm = [&](const Observation& observation, Blur<float>& blur,
                            const Context& own) -> std::unique_ptr<Solver> {
    auto prior = std::make_unique<PatchPrior>(observation, problem.field, schedule, own);
    auto split = lampNoise ? splitLamps(observation, blur, *lampNoise, own) : std::nullopt;
    if (split) return std::make_unique<LampsApart>(std::move(*split), blur, std::move(prior), own);
    return std::make_unique<Admm>(observation, blur, std::move(prior), own);
  };
  const auto makeSolver = [&](const Observation& observation, Blur<float>& blur,
                              const Context& own) -> std::unique_ptr<Solver> {
    auto solver = makeAdmm(observation, blur, own);
    if (!haloShare) return solver;
    const int size = std::max(problem.field.width, problem.field.height);
    return std::make_unique<AboveGround>(std::move(solver), observation, size, *haloShare);
  };
  solveTiles(problem, makeSolver, static_cast<int>(schedule.size()) - 1, result, context);
}

Plane<float> readWithoutGlare(const Problem& problem, Rect region, float lampNoise, const Context& context) {
  const Tile tile = tileAround(problem, region);
  const Observation observation = observe(problem, tile.area);
  const auto blur = makeBlur<float>(problem.field, observation.window, context);
  const auto split = splitLamps(observation, *blur, lampNoise, context);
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

// It stops at the least of Stein's unbiased risk estimate (SURE) for H·x,
//
//   misfit² + 2·noise²·(the share of the noise that is fitted).
//
// The share is measured by a twin run on data with more noise added (Ramani, Blu and Unser, "Monte-Carlo SURE").
int countLucySteps(const Problem& problem, LucySettings settings, Rect probe, double noise, int mostSteps,
                   const Context& context) {
  const Rect area = tileAround(problem, probe).area;
  const Observation observation = observe(problem, area);
  const Observation noisier = observe(problem, area);
  std::mt19937 generator(1);
  for (const Plane<float>& channel : noisier.channels) {
    forEachPlace(channel, [&](float& value, int, int) { value += (generator() & 1) != 0 ? noise : -noise; });
  }
  const auto blur = makeBlur<float>(problem.field, observation.window, context);
  RichardsonLucy solver(observation, *blur, settings, context);
  RichardsonLucy twin(noisier, *blur, settings, context);

  // Momentum makes the misfit ripple, so the search goes on for a while past a minimum.
  constexpr int patience = 4;
  int best = 1;
  double leastRisk = INFINITY;
  for (int taken = 0; taken <= std::min(mostSteps, best + patience); ++taken) {
    solver.step(context);
    twin.step(context);
    const double misfit = std::pow(solver.misfit(), 2);
    const double noiseLeft = std::pow(twin.misfit(), 2) - misfit;
    const double risk = misfit - 2 * noiseLeft;
    if (taken > 0 && risk < leastRisk) {
      best = taken;
      leastRisk = risk;
    }
  }
  return best;
}

}  // namespace deblur
