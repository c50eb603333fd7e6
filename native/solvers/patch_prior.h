#pragma once

#include "solvers/band_errors.h"
#include "solvers/total_variation.h"

namespace deblur {

struct PatchSettings {
  double noise = 0;
  double firstLevel = 0;
  double lastLevel = 0;
  int steps = 0;
  double tvWeight, contrast;
};

class PatchPrior final : public Prior {
 public:
  PatchPrior(const Observation& observation, const KernelField& field, PatchSettings settings);
  Penalty advance(const Channels& estimate, Channels& pull, const Context& context) override;
  void finish(Channels& estimate, Channels& spare, const Context& context) override;

 private:
  double level() const;
  void denoise(const Channels& estimate, double level, Channels& out, const Context& context);
  const Observation& observation_;
  PatchSettings settings_;
  BandErrors errors_;
  Penalty previous_;
  TotalVariation tv_;
  Channels pilot_;
  Channels dual_;
  int step_ = 0;
};

}  // namespace deblur
