#include "restore/explain.h"

#include "image/arithmetic.h"
#include "image/morphology.h"
#include "solvers/richardson_lucy.h"

namespace deblur {
namespace {

constexpr int trialSteps = 30;

// Gradients under this are grain.
constexpr float grain = 0.005F;

template <class Term, class... Planes>
double meanTerm(const Term& term, PlaneView<const float> first, const Planes&... others) {
  const Plane<float> terms(first.width, first.height);
  mapPlanes(Context(), terms, term, first, others...);
  return meanOf(terms);
}

// The size of the gradient less the grain's, in a part that has pixels beyond it.
Plane<float> slopesOf(PlaneView<const float> grey, Rect part) {
  Plane<float> slopes(part.width, part.height);
  const auto slope = [](float here, float right, float below) {
    return std::sqrt(square(right - here) + square(below - here) + grain * grain) - grain;
  };
  mapPlanes(Context(), slopes, slope, grey.crop(part), grey.crop({part.left + 1, part.top, part.width, part.height}),
            grey.crop({part.left, part.top + 1, part.width, part.height}));
  return slopes;
}

Roughnesses roughnessesOf(PlaneView<const float> slopes, PlaneView<const float> flatness) {
  return {meanTerm([](float slope) { return std::sqrt(std::abs(slope) + grain) - std::sqrt(grain); }, slopes),
          meanOf(slopes), meanTerm([](float slope) { return slope * slope; }, slopes),
          meanTerm(std::multiplies<>(), slopes, flatness)};
}

// Samples under 0 show that black lies lower still: by about this factor, since the blur has filled the shadows.
constexpr float blackUnderLowest = 1.25F;

Explanation explanationOf(const Problem& problem, const Observation& grey, Blur<float>& blur, Plane<float> scene,
                          const Context& context) {
  Explanation found{std::move(scene), Plane<float>(grey.width(), grey.height())};
  blur.forward(found.scene, found.misfit, context);
  const Plane<float> data(grey.width(), grey.height());
  mapPlanes(
      context, data, [&](float sample) { return std::min(sample, grey.clip); }, grey.channels[0]);
  const auto clipped = [&](float guess, float sample) { return std::clamp(guess, std::min(sample, 0.0F), grey.clip); };
  mapPlanes(context, found.misfit, clipped, found.misfit, data);
  toStored(problem.picture.tone, found.misfit, context);
  toStored(problem.picture.tone, data, context);
  combine<float>(-1, found.misfit, 1, data, context);
  return found;
}

Explanation explainLight(const Problem& problem, const Observation& grey, int steps, const Context& context) {
  const auto blur = makeBlur<float>(problem.field, grey.window, context);
  // A soft clip would leave a misfit wherever the picture is near white.
  return explanationOf(problem, grey, *blur, std::move(solveThroughClip(grey, *blur, steps, false, context)[0]),
                       context);
}

Trial tryOut(const Problem& problem, const std::function<Explanation(const Observation&)>& explain, Rect region,
             PlaneView<const float> trusted, float scale, const Context& context) {
  const Tile tile = tileAround(problem, region);
  Observation grey = observe(problem, tile.area, region);
  // Green, since a mix of the channels would not clip where they do.
  std::swap(grey.channels[0], grey.channels[grey.channels.size() / 2]);
  grey.channels.resize(1);
  const Rect part = tile.keepInArea();
  require(sameSize(trusted, part), "trust must fit its region");
  mapPlanes(context, grey.weight.crop(part), std::multiplies<>(), grey.weight.crop(part), trusted);
  const auto [scene, misfit] = explain(grey);
  mapPlanes(context, misfit, std::multiplies<>(), misfit, grey.weight);
  boxMean(misfit, 1, context);
  const Plane<float>& data = grey.channels[0];
  mapPlanes(
      context, scene, [](float found, float given, float weight) { return weight > 0 ? found : given; }, scene, data,
      grey.weight);
  for (const Plane<float>* plane : {&scene, &data}) {
    mapPlanes(
        context, *plane, [&](float light) { return std::min(light, grey.clip); }, *plane);
    toStored(problem.picture.tone, *plane, context);
    mapPlanes(
        context, *plane, [=](float value) { return scale * value; }, *plane);
    boxMean(*plane, 1, context);
  }
  const int reach = std::max(problem.field.width, problem.field.height) / 2;
  const Plane<float> slopes = slopesOf(data, part);
  const Plane<float> flatness = copyOf(slopes.view());
  boxMean(flatness, reach / 2 + 2, context);
  const auto usual = static_cast<float>(meanOf(slopes) / 3 + 1e-6);
  mapPlanes(
      context, flatness, [=](float slope) { return square(usual / (usual + std::abs(slope))); }, flatness);
  const auto [darkest, brightest] = std::array{copyOf(data.view()), copyOf(data.view())};
  erode(darkest, reach, context);
  dilate(brightest, reach, context);
  const auto excess = [&](const Plane<float>& upper, const Plane<float>& lower) {
    return meanTerm([](float a, float b) { return square(std::max(a - b, 0.0F)); }, upper.crop(part), lower.crop(part));
  };
  return {roughnessesOf(slopes, flatness),
          roughnessesOf(slopesOf(scene, part), flatness),
          meanTerm([=](float left) { return square(scale * left); }, misfit.crop(part)),
          excess(scene, data) + excess(data, scene),
          excess(darkest, scene),
          excess(scene, brightest)};
}

}  // namespace

Explanation explainByLucy(const Problem& problem, const Observation& grey, int steps, const Context& context) {
  float black = 0;
  forEachPlace(grey.channels[0].view(),
               [&](float sample, int, int) { black = std::min(black, blackUnderLowest * sample); });
  if (black == 0 || !problem.picture.tone.isLinear()) return explainLight(problem, grey, steps, context);
  Observation raised = grey.copy();
  raised.clip -= black;
  mapPlanes(
      context, raised.channels[0], [=](float sample) { return sample - black; }, grey.channels[0]);
  Explanation found = explainLight(problem, raised, steps, context);
  mapPlanes(
      context, found.scene, [=](float light) { return light + black; }, found.scene);
  return found;
}

Trial tryByLucy(const Problem& problem, Rect region, PlaneView<const float> trusted, float scale,
                const Context& context) {
  const auto explain = [&](const Observation& grey) { return explainByLucy(problem, grey, trialSteps, context); };
  return tryOut(problem, explain, region, trusted, scale, context);
}

Trial tryByAdmm(const Problem& problem, const Schedule& schedule, float lampNoise, Rect region,
                PlaneView<const float> trusted, float scale, const Context& context) {
  const auto explain = [&](const Observation& grey) {
    const auto blur = makeBlur<float>(problem.field, grey.window, context);
    const auto solver = makeAdmm(problem.field, schedule, lampNoise, grey, *blur, context);
    for (size_t step = 1; step < schedule.steps.size(); ++step) solver->step(context);
    return explanationOf(problem, grey, *blur, std::move(solver->finish(context)[0]), context);
  };
  return tryOut(problem, explain, region, trusted, scale, context);
}

}  // namespace deblur
