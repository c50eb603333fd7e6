#include "solvers/richardson_lucy.h"

#include <numeric>

#include "optim/fista.h"

#define DEBLUR_KERNELS "solvers/richardson_lucy.inl"
#include "simd/each_level.h"

namespace deblur {

Plane<float> lucyGain(const Observation& observation, Blur<float>& blur, const Context& context) {
  Plane<float> gain(observation.width(), observation.height());
  blur.adjoint(observation.weight, gain, context);
  foldFrame(observation, gain);
  // A pixel that sends less than this share of its light into the frame moves more slowly, or noise would drive it.
  constexpr float leastSeen = 0.5F;
  mapPlanes(
      context, gain, [](float seen) { return 1 / std::max(seen, float{leastSeen}); }, gain);
  return gain;
}

void lucyUpdate(PlaneView<const float> correction, PlaneView<const float> gain, float momentum, PlaneView<float> ahead,
                PlaneView<float> estimate, const Context& context) {
  context.forRows(gain.width, gain.height, [&](int begin, int end) {
    DEBLUR_DISPATCH(updateRows(correction, gain, momentum, ahead, estimate, begin, end));
  });
}

RichardsonLucy::RichardsonLucy(const Observation& observation, Blur<float>& blur, LucySettings settings,
                               const Context& context)
    : observation_(observation),
      blur_(blur),
      settings_(settings),
      estimate_(observation.blankChannels()),
      ahead_(observation.blankChannels()),
      gain_(lucyGain(observation, blur, context)),
      work_(observation.width(), observation.height()),
      measured_(dot<float>(observation.weight, observation.weight, context)) {
  // The start is the data, but never black: a zero would stay one.
  const auto lit = [](float value) { return std::max(value, 1e-5F); };
  for (size_t c = 0; c < estimate_.size(); ++c) mapPlanes(context, ahead_[c], lit, observation.channels[c]);
}

void RichardsonLucy::step(const Context& context) {
  const float momentum = settings_.accelerate ? static_cast<float>(nesterovMomentum(steps_)) : 0;
  ++steps_;
  const int width = work_.width;
  const int height = work_.height;
  std::vector<double> squares(height);
  for (size_t c = 0; c < estimate_.size(); ++c) {
    extendFrame(observation_, ahead_[c]);
    blur_.forward(ahead_[c], work_, context);
    context.forRows(width, height, [&](int begin, int end) {
      for (int y = begin; y < end; ++y) squares[y] += DEBLUR_CALL(compareRow(observation_, c, work_, y));
    });
    blur_.adjoint(work_, work_, context);
    foldFrame(observation_, work_);
    if (settings_.smoothing > 0) {
      context.forRows(width, height, [&](int begin, int end) {
        DEBLUR_DISPATCH(addCurvature(ahead_[c], settings_.smoothing, work_, begin, end));
      });
    }
    lucyUpdate(work_, gain_, momentum, ahead_[c], estimate_[c], context);
  }
  const double samples = std::max(1.0, measured_ * static_cast<double>(estimate_.size()));
  misfit_ = std::sqrt(std::accumulate(squares.begin(), squares.end(), 0.0) / samples);
}

Channels RichardsonLucy::finish(const Context& /*context*/) { return std::move(estimate_); }

}  // namespace deblur
