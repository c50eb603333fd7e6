#pragma once

#include "solvers/admm.h"
#include "solvers/denoise.h"
#include "solvers/total_variation.h"

namespace deblur {

// One step of the prior. lib/restore/schedule.ts says how the values are chosen.
struct PriorStep {
  double tvWeight = 0;
  double tvThreshold = 0;
  double patchPenalty = 0;  // ρ below; 0 leaves the denoiser out
  double momentum = 0;      // how far the pull leads the denoised picture's last move
  // A patch's thresholds are these two times the errors of the solve before; see BandErrors.
  double noiseFactor = 0;
  double totalFactor = 0;
  // Above 0, the denoised picture is only the pilot of filterGroups, whose variances are this times the thresholds.
  double groupFactor = 0;
  double tvRelaxation = 1;
};

// Total variation, with a plug-and-play denoiser D of patches beside it in the steps that ask for one (Venkatakrishnan,
// Bouman and Wohlberg, "Plug-and-play priors for model based reconstruction"):
//
//   z′ = D(x)       R += ρ·I       pull += ρ·(z′ + momentum·(z′ − z))
//
// The first settles the border and holds back ringing wider than a patch; the second keeps texture and smooth shading.
class PatchPrior final : public Prior {
 public:
  // The entry after the last step is for finish(): its penalty is the share of the result that is denoised once more.
  PatchPrior(const Observation& observation, const KernelField& field, std::vector<PriorStep> schedule,
             const Context& context);

  Penalty advance(const Channels& estimate, Channels& pull, const Context& context) override;
  void finish(Channels& estimate, Channels& spare, const Context& context) override;

 private:
  void denoiseEven(const PriorStep& step, const Noisy& noisy, const RowSink& sink, const Context& context) const;
  void denoiseAs(const PriorStep& step, const Channels& estimate, const RowSink& sink, const Context& context) const;

  const Observation& observation_;
  std::vector<PriorStep> schedule_;
  TotalVariation totalVariation_;
  BandErrors errors_;
  Channels denoised_;
  Penalty lastPenalty_{1, 0};
  size_t step_ = 0;
};

}  // namespace deblur
