#pragma once

#include "solvers/splitting.h"

namespace deblur {

// weight · Σ‖∇x‖, with one norm over all the colour channels, so that their edges fall in the same place.
class TotalVariation final : public Prior {
 public:
  // `threshold` is the gradient under which a step takes the picture to be flat. It sets only the pace.
  TotalVariation(const Observation& observation, double weight, double threshold);

  Penalty advance(const Channels& estimate, Channels& pull, const Context& context) override;

 public:
  double weight_;
  double threshold_;
  // The gradient plus its multipliers. The split variable is `kept` of that, and the multipliers are the rest.
  Channels across_;
  Channels down_;
  Plane<float> kept_;
};

}  // namespace deblur
