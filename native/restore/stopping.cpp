#include "restore/stopping.h"

#include <cmath>
#include <random>

#include "fft/plan.h"

namespace deblur {
namespace {

constexpr int probeSide = 400;

Rect middleOf(const Problem& problem) {
  const ImageView& image = problem.image();
  const int width = fastLength(std::min(image.width, probeSide) + 2 * unmeasuredMargin(problem.field.width), 16);
  const int height = fastLength(std::min(image.height, probeSide) + 2 * unmeasuredMargin(problem.field.height), 16);
  return {(image.width - width) / 2, (image.height - height) / 2, width, height};
}

void addNoise(Observation& observation, float noise) {
  std::mt19937 generator(1);
  for (Plane<float>& channel : observation.channels) {
    for (int y = 0; y < channel.height; ++y) {
      for (int x = 0; x < channel.width; ++x) channel.at(x, y) += (generator() & 1) != 0 ? noise : -noise;
    }
  }
}

}  // namespace

int countLucySteps(const Problem& problem, LucySettings settings, double noise, int mostSteps, const Context& context) {
  const Observation observation = observe(problem, middleOf(problem));
  Observation noisier = observe(problem, middleOf(problem));
  addNoise(noisier, static_cast<float>(noise));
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
