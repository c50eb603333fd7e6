#pragma once

#include "blind/shake/scene.h"

namespace deblur {

// What is expected of a kernel, besides that it is non-negative and sums to 1.
struct KernelPrior {
  // The weight of Σ log(tap + floor), in nats. It clears the background; too much breaks a faint trail into dots.
  float sparsity = 0;
  // The floor, in standard errors of a tap.
  float floor = 1;
  // How far a tap is judged by the mean of its 3×3 neighbours and not by itself, which shelters connected trails.
  float neighbours = 0;
  // The weight of the squared differences between taps: as a share of the data's weight, and in nats for a difference
  // of one typical tap. The first covers faults of the model, and the second noise.
  float smoothness = 0;
  float leastSmoothness = 0;
};

// Moves the kernel towards the least of the cost and the prior, by accelerated projected gradients.
void stepKernel(KernelCost cost, const KernelPrior& prior, PlaneView<float> kernel, const Context& context);

}  // namespace deblur
