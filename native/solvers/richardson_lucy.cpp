#include "solvers/richardson_lucy.h"

#include <numeric>

#include "optim/fista.h"

#define DEBLUR_KERNELS "solvers/richardson_lucy.inl"
#include "simd/each_level.h"

namespace deblur {
namespace {

// From the first slice in which anything was measured to the last.
Depth seenSlices(const Observation& observation) {
  const int slices = observation.window.depth.slices;
  const auto isSeen = [&](int z) { return anyAbove(observation.weight.slice(z, slices), 0); };
  int first = 0;
  int last = slices - 1;
  while (first < last && !isSeen(first)) ++first;
  while (last > first && !isSeen(last)) --last;
  return {first, last - first + 1};
}

// One over Hᵀ(weight), the share of each pixel's light that was measured.
Plane<float> lucyGain(const Observation& observation, Blur<float>& blur, float leastSeen, const Context& context) {
  Plane<float> gain(observation.width(), observation.height());
  blur.adjoint(observation.weight, gain, context);
  foldFrame(observation, gain);
  mapPlanes(
      context, gain, [=](float seen) { return 1 / std::max(seen, leastSeen); }, gain);
  return gain;
}

}  // namespace

RichardsonLucy::RichardsonLucy(const Observation& observation, Blur<float>& blur, LucySettings settings,
                               const Context& context)
    : observation_(observation),
      blur_(blur),
      settings_(settings),
      estimate_(observation.blankChannels()),
      ahead_(observation.blankChannels()),
      gain_(lucyGain(observation, blur, settings.leastSeen, context)),
      seen_(seenSlices(observation)),
      measured_(dot<float>(observation.weight, observation.weight, context)) {
  if (observation.isBound() || settings.smoothing > 0) correction_ = {observation.width(), observation.height()};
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
        DEBLUR_CALL(
            updateRow(rows.row(y), gain_, momentum, settings_.sparsity.value_or(0), ahead_[c], estimate_[c], top + y));
    };
    if (correction_.data == nullptr) {
      blur_.backProject(ahead_[c], seen_, compare, update, context);
      continue;
    }
    const auto keep = [&](int top, PlaneView<float> rows) {
      copyPlane(rows, correction_.crop({0, top, rows.width, rows.height}));
    };
    extendFrame(observation_, ahead_[c]);
    blur_.backProject(ahead_[c], seen_, compare, keep, context);
    foldFrame(observation_, correction_);
    if (settings_.smoothing > 0) {
      context.forRows(gain_.width, gain_.height, [&](int begin, int end) {
        DEBLUR_DISPATCH(
            addCurvature(ahead_[c], observation_.window.area.height, settings_.smoothing, correction_, begin, end));
      });
    }
    context.forRows(gain_.width, gain_.height, [&](int begin, int end) {
      update(begin, correction_.crop({0, begin, gain_.width, end - begin}));
    });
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
