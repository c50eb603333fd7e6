#pragma once

#include <optional>

#include "solvers/admm.h"
#include "solvers/patch_prior.h"

namespace deblur {

// A scene in two parts. A quadratic data term would spread the errors of lights far brighter than white as stripes, so
// they are found first, by Richardson–Lucy, and their samples lose weight:
//
//   glare = H·lamps       weight = noise² / (noise² + (error·glare)²)
struct LampSplit {
  Channels lamps;
  Observation rest;
  Channels start;  // the data less the glare, and a prediction of that where the weight is low
};
// Nothing if the window has no lamp.
std::optional<LampSplit> splitLamps(const Observation& observation, Blur<float>& blur, float noise,
                                    const Context& context);

// ADMM on the rest, in which what lies under a streak comes from its neighbours; and then the lamps on top.
class LampsApart final : public Solver {
 public:
  LampsApart(LampSplit split, Blur<float>& blur, std::unique_ptr<Prior> prior, const Context& context)
      : split_(std::move(split)), rest_(split_.rest, blur, std::move(prior), context, std::move(split_.start)) {}

  void step(const Context& context) override { rest_.step(context); }
  Channels finish(const Context& context) override;

 private:
  LampSplit split_;
  Admm rest_;
};

// ADMM under the patch prior. With `lampNoise`, any lamps are set apart.
std::unique_ptr<Solver> makeAdmm(const KernelField& field, const std::vector<PriorStep>& schedule,
                                 std::optional<float> lampNoise, const Observation& observation, Blur<float>& blur,
                                 const Context& context);

}  // namespace deblur
