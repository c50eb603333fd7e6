#pragma once

#include "blind/shake/kernel_step.h"

namespace deblur {

// A setting that moves geometrically from `first` to `last` over the rounds.
struct Ramp {
  float first = 1;
  float last = 1;
};

struct RefineSettings {
  int settlingRounds = 0;  // of the scene alone, before the kernel may move
  int rounds = 0;
  float noise = 0;  // of the picture, in its own units
  Ramp slack;       // more noise, for a picture whose standard deviation is 0.2: it hides all but the strong edges
  Ramp edgeShare;
  Ramp pressure;
  Falloff falloff;
  KernelPrior prior;
};

// Improves a kernel of odd size, and the gains, on one window of a picture. Returns the kernel's cost in nats a pixel,
// which compares with that of another kernel on the same window. With no `rounds` it only measures.
double refineKernel(PlaneView<const float> grey, PlaneView<const float> valid, const RefineSettings& settings,
                    PlaneView<float> kernel, DirectionGains& gains, const Context& context);

}  // namespace deblur
