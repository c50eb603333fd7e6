#include "solvers/admm.h"

#include "image/arithmetic.h"

#define DEBLUR_KERNELS "solvers/completion.inl"
#include "simd/each_level.h"

namespace deblur {

Penalty SmoothPrior::advance(const Channels& /*estimate*/, Channels& pull, const Context& /*context*/) {
  // Unmeasured pixels settle quickly under a heavy penalty, so it starts heavy.
  const double first = std::max(weight_, 0.1);
  const double done = std::min(1.0, 1.5 * step_++ / steps_);
  for (Plane<float>& plane : pull) fillPlane(plane, 0.0F);
  return {0, first * std::pow(weight_ / first, done)};
}

Admm::Admm(const Observation& observation, Blur<float>& blur, std::unique_ptr<Prior> prior, const Context& context,
           Channels start)
    : observation_(observation),
      blur_(blur),
      prior_(std::move(prior)),
      estimate_(start.empty() ? copyOf(observation.channels) : std::move(start)),
      blurred_(observation.blankChannels()),
      pull_(observation.blankChannels()) {
  if (observation.isBound()) {
    frameMultipliers_ = observation.blankChannels();
    mirrorCounts_ = Plane<float>(observation.width(), observation.height());
    fillPlane(mirrorCounts_, 1.0F);
    foldFrame(observation, mirrorCounts_);
  }
  for (size_t c = 0; c < estimate_.size(); ++c) {
    const std::vector<ptrdiff_t> runs = DEBLUR_CALL(findRuns(observation, c));
    completions_.push_back(
        {copyOf(observation.channels[c].view()), runs, std::vector<float>(runs.size() * scalar::runLength)});
    if (!observation.glare.empty()) combine<float>(1, completions_[c].data, -1, observation.glare[c], context);
    extendFrame(observation, estimate_[c]);
    blur_.forward(estimate_[c], blurred_[c], context);
  }
}

// One more split variable: the nearest picture that obeys the boundary.
void Admm::pullToFrame(size_t channel, double weight, const Context& context) {
  Plane<float>& multipliers = frameMultipliers_[channel];
  combine<float>(1, multipliers, 1, estimate_[channel], context);
  Plane<float> nearest = copyOf(multipliers.view());
  foldFrame(observation_, nearest);
  const auto mean = [](float sum, float count) { return sum / std::max(1.0F, count); };
  mapPlanes(context, nearest, mean, nearest, mirrorCounts_);
  extendFrame(observation_, nearest);
  combine<float>(1, multipliers, -1, nearest, context);
  combine<float>(1, nearest, -1, multipliers, context);
  combine<float>(1, pull_[channel], weight, nearest, context);
}

void Admm::step(const Context& context) {
  // Momentum near 1 keeps the border swinging, and the frame's multipliers bear less still.
  const float most = observation_.isBound() ? 0.5F : 0.89F;
  const float momentum = steps_ < 2 ? 0 : std::min(most, static_cast<float>(steps_ - 1) / static_cast<float>(steps_));
  ++steps_;
  Penalty penalty = prior_->advance(estimate_, pull_, context);
  const double frameWeight = observation_.isBound() ? penalty.gradient / 2 : 0;
  penalty.identity += frameWeight;
  for (size_t c = 0; c < estimate_.size(); ++c) {
    if (frameWeight > 0) pullToFrame(c, frameWeight, context);
    blur_.solve(continuedData(c, momentum), pull_[c], penalty, estimate_[c], blurred_[c], context);
  }
}

PlaneView<const float> Admm::continuedData(size_t channel, float momentum) {
  Completion& y = completions_[channel];
  DEBLUR_CALL(
      completeRuns(observation_, channel, y.runs, blurred_[channel].data, momentum, y.before.data(), y.data.data));
  return y.data;
}

Channels Admm::finish(const Context& context) {
  prior_->finish(estimate_, pull_, context);
  return std::move(estimate_);
}

}  // namespace deblur
