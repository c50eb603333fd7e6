#pragma once

#include "blind/shake/scene.h"
#include "kernel/kernel.h"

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

// Moves the kernel towards the least of the cost and the prior, by FISTA.
void stepKernel(KernelCost cost, const KernelPrior& prior, PlaneView<float> kernel, const Context& context);

// A setting that moves geometrically from `first` to `last` over the rounds.
struct Ramp {
  float first = 1;
  float last = 1;
};

struct RefineSettings {
  int settlingRounds = 0;  // of the scene alone, before the kernel may move
  int rounds = 0;
  Ramp annealing;  // noise added to the model, at a contrast of 0.2: it hides all but the strong edges
  Ramp edgeShare;
  Ramp textureDiscount;
  Falloff falloff;
  KernelPrior prior;
};

struct RefinedKernel {
  Kernel kernel;
  DirectionGains gains;
  double cost = 0;  // in nats a pixel. It compares with that of another kernel on the same window.
};

// Improves a kernel of odd size, and the gains, on one window of a picture. With no `rounds` it only measures.
DEBLUR_OPERATION RefinedKernel refineKernel(PlaneView<const float> grey, PlaneView<const float> valid, float noise,
                                            Rect window, const RefineSettings& settings, KernelView start,
                                            DirectionGains gains, const Context& context);

}  // namespace deblur
