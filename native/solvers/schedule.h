#pragma once

#include <optional>

#include "solvers/patch_prior.h"

namespace deblur {

// The steps of ADMM under the patch prior. Each list has one more entry than steps; see PatchPrior.
struct Schedule {
  // These come first, at half the size. What was not measured, past the frame and under the clip, takes many steps to
  // settle, and is mostly smooth.
  std::vector<PriorStep> rough;
  std::vector<PriorStep> steps;
  bool isLumaAlone = false;  // whether the later steps leave the colour as the rough ones found it
};

// With `lampNoise`, any lamps are set apart.
std::unique_ptr<Solver> makeAdmm(const KernelField& field, const Schedule& schedule, std::optional<float> lampNoise,
                                 const Observation& observation, Blur<float>& blur, const Context& context);

}  // namespace deblur
