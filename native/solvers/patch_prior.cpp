#include "solvers/patch_prior.h"

#include "solvers/groups.h"

#define DEBLUR_KERNELS "solvers/patch_prior.inl"
#include "simd/each_level.h"

namespace deblur {

// The noise of black, as the share of the typical light that would have as much.
constexpr float pedestalShare = 0.2F;

PatchPrior::PatchPrior(const Observation& observation, const KernelField& field, std::vector<PriorStep> schedule,
                       const Context& context)
    : observation_(observation),
      schedule_(std::move(schedule)),
      totalVariation_(observation),
      errors_(field, context) {}

// For noise that is the same at every level.
void PatchPrior::denoiseEven(const PriorStep& step, const Noisy& noisy, const RowSink& sink,
                             const Context& context) const {
  const BandErrors::Variances variances = errors_.after(lastPenalty_);
  Bands thresholds;
  for (size_t i = 0; i < thresholds.size(); ++i) {
    thresholds[i] = static_cast<float>(step.noiseFactor * variances.noise[i] + step.totalFactor * variances.total[i]);
  }
  const Rect area = observation_.window.area;
  const auto turn = static_cast<int>(step_ % 4);
  if (step.groupFactor == 0) return denoise(noisy, thresholds, area.left, area.top + turn, sink, context);
  const Channels pilot = observation_.blankChannels();
  const Channels whole = observation_.blankChannels();
  const auto keep = [&](size_t c, int y, const float* row) {
    std::copy_n(row, area.width, pilot[c].row(y));
    noisy.read(c, y, whole[c].row(y));
  };
  denoise(noisy, thresholds, area.left, area.top + turn, keep, context);
  for (float& threshold : thresholds) threshold *= static_cast<float>(step.groupFactor);
  const auto move = static_cast<int>(step_ % 8);
  const Channels grouped = filterGroups(whole, pilot, thresholds, area.left + 3 * move, area.top + 5 * move, context);
  context.forRows(area.width, grouped[0].height, [&](int begin, int end) {
    for (size_t c = 0; c < grouped.size(); ++c) {
      for (int y = begin; y < end; ++y) sink(c, y, grouped[c].row(y));
    }
  });
}

void PatchPrior::denoiseAs(const PriorStep& step, const Channels& estimate, const RowSink& sink,
                           const Context& context) const {
  const int width = observation_.width();
  const auto noisy = [&](const RowSource& read) { return Noisy{estimate.size(), width, observation_.height(), read}; };
  const auto asItIs = [&](size_t c, int y, float* row) { std::copy_n(estimate[c].row(y), width, row); };
  if (observation_.typicalLight == 0) return denoiseEven(step, noisy(asItIs), sink, context);
  // The root of the light has even noise, as in Anscombe's transform. Its slope is 1 at the typical light.
  const float pedestal = pedestalShare * observation_.typicalLight;
  const float scale = 4 * (observation_.typicalLight + pedestal);
  const auto even = [&](size_t c, int y, float* row) {
    DEBLUR_DISPATCH(toRoots(estimate[c].row(y), width, pedestal, scale, row));
  };
  const auto uneven = [&](size_t c, int y, const float* row) {
    Buffer<float> lights(width);
    DEBLUR_CALL(fromRoots(row, width, pedestal, scale, lights.data()));
    sink(c, y, lights.data());
  };
  denoiseEven(step, noisy(even), uneven, context);
}

Penalty PatchPrior::advance(const Channels& estimate, Channels& pull, const Context& context) {
  const PriorStep& step = schedule_.at(step_);
  const Pace pace{static_cast<float>(step.tvThreshold), step_ > 0 ? static_cast<float>(step.tvRelaxation) : 1};
  const double gradient = totalVariation_.advance(estimate, step.tvWeight, pace, pull, context);
  if (step.patchPenalty > 0) {
    if (denoised_.empty()) denoised_ = copyOf(estimate);
    const auto pullRow = [&](size_t c, int y, const float* row) {
      DEBLUR_DISPATCH(pullTowards(row, pull[c].width, static_cast<float>(step.patchPenalty),
                                  static_cast<float>(step.momentum), denoised_[c].row(y), pull[c].row(y)));
    };
    denoiseAs(step, estimate, pullRow, context);
  }
  ++step_;
  lastPenalty_ = {step.patchPenalty, gradient};
  return lastPenalty_;
}

void PatchPrior::finish(Channels& estimate, Channels& spare, const Context& context) {
  const PriorStep& last = schedule_.at(step_);
  if (last.patchPenalty == 0) return;
  const auto share = static_cast<float>(last.patchPenalty);
  const auto blendRow = [&](size_t c, int y, const float* row) {
    std::transform(row, row + spare[c].width, estimate[c].row(y), spare[c].row(y),
                   [share](float clean, float solved) { return solved + share * (clean - solved); });
  };
  denoiseAs(last, estimate, blendRow, context);
  estimate.swap(spare);
}

}  // namespace deblur
