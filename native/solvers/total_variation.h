#pragma once

#include "solvers/solver.h"

namespace deblur {

// A gradient plus its multipliers. The split variable is `kept` of that, and the multipliers are the rest.
struct SplitGradient {
  Channels across;
  Channels down;
  Channels deep;  // none for a plane
  Plane<float> kept;
  int sliceHeight = 0;

  // The neighbours of a row, around the window.
  int below(int y, int step) const { return y - y % sliceHeight + (y + sliceHeight + step) % sliceHeight; }
  int behind(int y, int step) const { return (y + kept.height + step * sliceHeight) % kept.height; }
};

// How a step goes, which does not change where the steps lead.
struct Pace {
  float threshold;   // the gradient under which it takes the picture to be flat
  float relaxation;  // α below, from 1 to under 2
};

// weight·Σ‖∇x‖ (Rudin, Osher and Fatemi, "Nonlinear total variation based noise removal algorithms") as a prior of
// ADMM, with the split variable z = ∇x, its scaled multipliers u and the penalty ρ = weight / threshold:
//
//   g = α·∇x + (1 − α)·z       z′ = shrink(g + u, threshold)       u′ = g + u − z′
//   R = ρ·∇ᵀ∇       pull = ρ·∇ᵀ(z′ − u′)
//
// One norm covers all the colour channels, so that their edges fall in the same place.
class TotalVariation {
 public:
  explicit TotalVariation(const Observation& observation);

  // Sets `pull`, and returns ρ.
  double advance(const Channels& estimate, double weight, Pace pace, Channels& pull, const Context& context);

 private:
  SplitGradient split_;
};

}  // namespace deblur
