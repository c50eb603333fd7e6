#include "solvers/richardson_lucy.h"

#include <numeric>

#include "image/morphology.h"
#include "optim/fista.h"
#include "survey/levels.h"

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
    if (settings.skyReach > 0) sky_.push_back(skyUnder(data, settings.skyReach, context));
    // The start is never black: a zero would stay one.
    const float darkest = settings.darkestStart.value_or(std::max(1e-5F, settings.pedestal / 20));
    const auto above = [=](float value, float level) { return std::max(value - level, darkest); };
    if (settings.flatStart > 0) {
      fillPlane(ahead_[c], settings.flatStart);
    } else if (sky_.empty()) {
      mapPlanes(
          context, ahead_[c], [&](float value) { return above(value, settings.background); }, data);
    } else {
      mapPlanes(context, ahead_[c], above, data, sky_[c]);
    }
  }
}

void RichardsonLucy::step(const Look& look, const Context& context) {
  const float momentum = settings_.accelerate ? static_cast<float>(nesterovMomentum(steps_)) : 0;
  ++steps_;
  std::vector<double> squares(observation_.height());
  for (size_t c = 0; c < estimate_.size(); ++c) {
    const float* sky = sky_.empty() ? nullptr : sky_[c].data;
    const auto compare = [&](int top, PlaneView<float> rows) {
      if (look) look(c, top, rows);
      for (int y = 0; y < rows.height; ++y) {
        squares[top + y] += settings_.knee
                                ? DEBLUR_CALL(compareThroughClip(observation_, c, settings_, rows.row(y), top + y))
                                : DEBLUR_CALL(compareRow(observation_, c, settings_, sky, rows.row(y), top + y));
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

// The iteration makes stars of a sky's noise. So, as CLEAN does, only what stands out is kept sharp. The rest is
// blurred again, and gets back most of what the fit left over. That moves no light.
void RichardsonLucy::leaveFaintLight(size_t channel, const Context& context) {
  constexpr float leftOverShare = 0.7F;  // under 1, so that the sky's deepest pixels are shallower than they were
  const Plane<float>& scene = estimate_[channel];
  const Plane<float>& faint = ahead_[channel];
  const Plane<float> blurred(scene.width, scene.height);
  extendFrame(observation_, scene);
  blur_.forward(scene, blurred, context);
  const auto faintShare = [level = square(settings_.faint)](float light) { return level / (level + light * light); };
  mapPlanes(
      context, faint, [&](float sharp, float light) { return sharp * faintShare(light); }, scene, blurred);
  combine<float>(1, scene, -1, faint, context);
  blur_.forward(faint, faint, context);
  const Plane<float>& data = observation_.channels[channel];
  const auto levelAt = [&](int x, int y) { return sky_.empty() ? settings_.background : sky_[channel].at(x, y); };
  const Plane<float>& leftOver = blurred;
  forEachPlace(leftOver, [&](float& light, int x, int y) {
    light = observation_.weight.at(x, y) * faintShare(light) * (data.at(x, y) - levelAt(x, y) - light);
  });
  float floor = 0;
  forEachPlace(data, [&](float sample, int, int) { floor = std::min(floor, sample); });
  // A hollow that is wider than noise is the fault of the PSF's wings.
  const Plane<float> hollow = copyOf(leftOver.view());
  boxMean(hollow, 2, context);
  forEachPlace(scene, [&](float& light, int x, int y) {
    const float grain = leftOver.at(x, y) - std::min(hollow.at(x, y) + settings_.pedestal / 16, 0.0F);
    light = std::max(light + faint.at(x, y) + leftOverShare * grain, floor - levelAt(x, y));
  });
}

Channels RichardsonLucy::finish(const Context& context) {
  for (size_t c = 0; c < estimate_.size(); ++c) {
    if (settings_.faint > 0) leaveFaintLight(c, context);
    if (!sky_.empty()) {
      combine<float>(1, estimate_[c], 1, sky_[c], context);
    } else if (settings_.background != 0) {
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
