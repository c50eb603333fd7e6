#pragma once

#include <optional>

#include "solvers/solver.h"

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
std::optional<LampSplit> splitLamps(const Observation& observation, const KernelField& field, Blur<float>& blur,
                                    float noise, const Context& context);

// Another solver on the rest, in which what lies under a streak comes from its neighbours; and then the lamps on top.
class LampsApart final : public Solver {
 public:
  LampsApart(LampSplit split, const MakeInner& makeInner)
      : split_(std::move(split)), rest_(makeInner(split_.rest, std::move(split_.start))) {}

  void step(const Context& context) override { rest_->step(context); }
  Channels finish(const Context& context) override;

 private:
  LampSplit split_;
  std::unique_ptr<Solver> rest_;
};

}  // namespace deblur
