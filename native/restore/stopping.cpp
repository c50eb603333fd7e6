#include "restore/stopping.h"

#include <cmath>
#include <random>

#include "fft/plan.h"

namespace deblur {
namespace {

constexpr int probeSide = 400;

// The squared steps between pixels a few apart, which see the scene more than its noise.
double detailIn(const Problem& problem, Rect area) {
  constexpr int step = 8;
  Plane<float> row(area.width, 1);
  double sum = 0;
  for (int y = 0; y < area.height; y += step) {
    readSamples(problem, problem.image().colours() / 2, area.left, area.top + y, row);
    for (int x = step; x < area.width; ++x) sum += std::pow(row.data[x] - row.data[x - step], 2);
  }
  return sum;
}

// A window around the most detailed of some parts spread over the picture. Flat sky would stop the rule at once.
Rect chooseProbe(const Problem& problem) {
  constexpr int64_t places = 5;
  const ImageView& image = problem.image();
  Rect best{0, 0, std::min(image.width, probeSide), std::min(image.height, probeSide)};
  double most = -1;
  for (int64_t i = 0; i < places * places; ++i) {
    const Rect part{static_cast<int>((image.width - best.width) * (i % places) / (places - 1)),
                    static_cast<int>((image.height - best.height) * (i / places) / (places - 1)), best.width,
                    best.height};
    const double detail = detailIn(problem, part);
    if (detail > most) best = part;
    most = std::max(most, detail);
  }
  const int width = fastLength(best.width + 2 * unmeasuredMargin(problem.field.width, image.width), 16);
  const int height = fastLength(best.height + 2 * unmeasuredMargin(problem.field.height, image.height), 16);
  return {best.left - (width - best.width) / 2, best.top - (height - best.height) / 2, width, height};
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
  const Rect probe = chooseProbe(problem);
  const Observation observation = observe(problem, probe);
  Observation noisier = observe(problem, probe);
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
