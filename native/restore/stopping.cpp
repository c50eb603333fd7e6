// When Richardson–Lucy should stop.

#include <random>

#include "restore/restore.h"

namespace deblur {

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
