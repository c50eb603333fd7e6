#include "solvers/richardson_lucy.h"

#include <numeric>

#include "optim/fista.h"

#define DEBLUR_KERNELS "solvers/richardson_lucy.inl"
#include "simd/each_level.h"

namespace deblur {

RichardsonLucy::RichardsonLucy(const Observation& observation, Blur<float>& blur, LucySettings settings,
                               const Context& context)
    : observation_(observation),
      settings_(settings),
      estimate_(observation.blankChannels()),
      ahead_(observation.blankChannels()),
      projection_(observation, blur, settings.leastSeen, context),
      measured_(dot<float>(observation.weight, observation.weight, context)) {
  for (size_t c = 0; c < estimate_.size(); ++c) {
    const Plane<float>& data = observation.channels[c];
    // The start is never black: a zero would stay one.
    const float darkest = settings.darkestStart.value_or(std::max(1e-5F, settings.pedestal / 20));
    if (settings.flatStart > 0) {
      fillPlane(ahead_[c], settings.flatStart);
    } else {
      mapPlanes(
          context, ahead_[c], [&](float value) { return std::max(value - settings.background, darkest); }, data);
    }
  }
}

void RichardsonLucy::step(const Look& look, const Context& context) {
  const float momentum = settings_.accelerate ? static_cast<float>(nesterovMomentum(steps_)) : 0;
  ++steps_;
  std::vector<double> squares(observation_.height());
  for (size_t c = 0; c < estimate_.size(); ++c) {
    const auto compare = [&](int top, PlaneView<float> rows) {
      if (look) look(c, top, rows);
      for (int y = 0; y < rows.height; ++y) {
        squares[top + y] += settings_.knee
                                ? DEBLUR_CALL(compareThroughClip(observation_, c, settings_, rows.row(y), top + y))
                                : DEBLUR_CALL(compareRow(observation_, c, settings_, rows.row(y), top + y));
      }
    };
    const auto update = [&](int top, PlaneView<float> rows) {
      for (int y = 0; y < rows.height; ++y)
        DEBLUR_CALL(updateRow(rows.row(y), projection_.gain(), momentum, settings_.sparsity.value_or(0), ahead_[c],
                              estimate_[c], top + y));
    };
    const std::function<void(PlaneView<float>)> smooth = [&](PlaneView<float> correction) {
      context.forRows(correction.width, correction.height, [&](int begin, int end) {
        DEBLUR_DISPATCH(
            addCurvature(ahead_[c], observation_.window.area.height, settings_.smoothing, correction, begin, end));
      });
    };
    projection_.run(ahead_[c], compare, settings_.smoothing > 0 ? smooth : nullptr, update, context);
  }
  const double samples = std::max(1.0, measured_ * static_cast<double>(estimate_.size()));
  misfit_ = std::sqrt(std::accumulate(squares.begin(), squares.end(), 0.0) / samples);
}

Channels RichardsonLucy::finish(const Context& context) {
  for (size_t c = 0; c < estimate_.size(); ++c) {
    if (settings_.background != 0) {
      mapPlanes(
          context, estimate_[c], [&](float light) { return light + settings_.background; }, estimate_[c]);
    }
  }
  return std::move(estimate_);
}

void compareCounts(const Observation& observation, float background, float pedestal, float* blurred, int y) {
  LucySettings settings;
  settings.background = background;
  settings.pedestal = pedestal;
  DEBLUR_CALL(compareRow(observation, 0, settings, blurred, y));
}

Channels solveThroughClip(const Observation& observation, Blur<float>& blur, int steps, bool isSoft,
                          const Context& context) {
  const float white = std::min(observation.clip, 1.0F);
  LucySettings settings;
  settings.pedestal = 0.003F * white;
  if (isSoft) settings.knee = 0.05F * white;
  RichardsonLucy lucy(observation, blur, settings, context);
  for (int step = 0; step < steps; ++step) lucy.step(context);
  Channels scene = lucy.finish(context);
  for (const Plane<float>& channel : scene) extendFrame(observation, channel);
  return scene;
}

}  // namespace deblur
