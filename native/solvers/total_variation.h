#pragma once

#include "solvers/solver.h"

namespace deblur {

// weight·Σ‖∇x‖ (Rudin, Osher and Fatemi, "Nonlinear total variation based noise removal algorithms") as a prior of
// ADMM, with the split variable z = ∇x, its scaled multipliers u and the penalty ρ = weight / threshold:
//
//   z′ = shrink(∇x + u, threshold)       u′ = ∇x + u − z′       R = ρ·∇ᵀ∇       pull = ρ·∇ᵀ(z′ − u′)
//
// One norm covers all the colour channels, so that their edges fall in the same place.
class TotalVariation {
 public:
  explicit TotalVariation(const Observation& observation);

  // Sets `pull`, and returns ρ. `threshold` is the gradient under which this step
  // takes the picture to be flat: it sets the pace, and not where the steps lead.
  double advance(const Channels& estimate, double weight, double threshold, Channels& pull, const Context& context);

 private:
  // The gradient plus its multipliers. The split variable is `kept` of that, and the multipliers are the rest.
  Channels across_;
  Channels down_;
  Plane<float> kept_;
};

}  // namespace deblur
