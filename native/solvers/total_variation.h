#pragma once

#include "solvers/solver.h"

namespace deblur {

// weight · Σ‖∇x‖ by the alternating direction method of multipliers, with one norm over all the colour channels so
// that their edges fall in the same place.
class TotalVariation {
 public:
  explicit TotalVariation(const Observation& observation);

  // Sets `pull`, and returns the gradient penalty that goes with it. `threshold` is the gradient under which this step
  // takes the picture to be flat: it sets the pace, and not where the steps lead.
  double advance(const Channels& estimate, double weight, double threshold, Channels& pull, const Context& context);

 private:
  // The gradient plus its multipliers. The split variable is `kept` of that, and the multipliers are the rest.
  Channels across_;
  Channels down_;
  Plane<float> kept_;
};

}  // namespace deblur
