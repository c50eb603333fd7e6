#include "solvers/patch_prior.h"

#include <cmath>

#include "operators/arithmetic.h"
#include "solvers/denoise.h"
#include "solvers/tuning.h"

namespace deblur {

PatchPrior::PatchPrior(const Observation& observation, const KernelField& field, PatchSettings settings)
    : observation_(observation),
      settings_(settings),
      errors_(field, Context()),
      tv_(observation, 1, 1),
      pilot_(observation.copyOfChannels()),
      dual_(observation.blankChannels()) {}

double PatchPrior::level() const {
  const double done = std::pow(std::min(1.0, std::max(0.0, step_ - tuning[34] + 1.0) / settings_.steps), tuning[1]);
  return settings_.firstLevel * std::pow(settings_.lastLevel / settings_.firstLevel, done);
}

void PatchPrior::denoise(const Channels& estimate, double level, Channels& out, const Context& context) {
  const Rect area = observation_.window.area;
  const auto errors = errors_.after(previous_);
  Bands variances;
  for (int i = 0; i < 64; ++i)
    variances[i] =
        level * settings_.noise * settings_.noise * (tuning[12] * errors.noise[i] + tuning[2] * errors.total[i]);
  deblur::denoise(estimate, pilot_, {variances, (area.left + step_ / 2) & 1, (area.top + step_ + 4 * 65536) & 3}, out,
                  context);
}

Penalty PatchPrior::advance(const Channels& estimate, Channels& pull, const Context& context) {
  const double now = level();
  const double weight = std::pow(settings_.noise / now, 2);
  const int first = tuning[34];
  const double early = std::max(0.0, 1 - step_ / (tuning[34] - 1.0));
  tv_.threshold_ = settings_.contrast * (step_ < first ? tuning[35] : tuning[39]);
  tv_.weight_ =
      settings_.tvWeight *
      (step_ < first ? tuning[28] * std::pow(tuning[36] * settings_.contrast / settings_.tvWeight * 0.01 + 1, early)
                     : tuning[37]);
  if (step_ < first) {
    ++step_;
    previous_ = tv_.advance(estimate, pull, context);
    return previous_;
  }
  const double share = tuning[30];
  Penalty penalty{weight * std::exp(-share) / (1 + std::exp(-share)), weight / (1 + std::exp(-share))};
  for (size_t c = 0; c < pull.size(); ++c) combine<float>(tuning[4], dual_[c], 1, estimate[c], context);
  if (step_ == first)
    for (size_t c = 0; c < pull.size(); ++c) combine<float>(0, pilot_[c], 1, estimate[c], context);
  previous_ = {penalty.identity, penalty.gradient + tv_.weight_ / tv_.threshold_};
  denoise(dual_, std::pow(now / settings_.lastLevel, tuning[3]), pull, context);
  Channels extra = observation_.blankChannels();
  if (tuning[37] > 0) tv_.advance(estimate, extra, context);
  for (size_t c = 0; c < pull.size(); ++c) {
    combine<float>(1, dual_[c], -1, pull[c], context);
    combine<float>(-tuning[27], pilot_[c], 1 + tuning[27], pull[c], context);
    Plane<float> z = copyOf(pilot_[c].view());
    combine<float>(0, pilot_[c], 1, pull[c], context);
    combine<float>(1, z, -tuning[4], dual_[c], context);
    applyPenalty<float>(penalty, z, pull[c], context);
    combine<float>(1, pull[c], 1, extra[c], context);
  }
  ++step_;
  return previous_;
}

void PatchPrior::finish(Channels& estimate, Channels& spare, const Context& context) {
  for (size_t c = 0; c < spare.size(); ++c) combine<float>(tuning[4], dual_[c], 1, estimate[c], context);
  denoise(dual_, tuning[5], spare, context);
  for (size_t c = 0; c < spare.size(); ++c) combine<float>(tuning[6], estimate[c], 1 - tuning[6], spare[c], context);
}

}  // namespace deblur
