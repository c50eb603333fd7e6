#pragma once

#include <memory>

#include "kernel/kernel.h"

namespace deblur {

// A pixel of a reduced picture is data if this share of what it covers was.
constexpr float leastValid = 0.9F;

// A quadratic model of the cost about the present kernel. `slope` has the kernel's size, and `curvature`, the Hessian
// as a convolution, twice that less one.
struct KernelCost {
  Plane<float> slope;
  Plane<float> curvature;

  float weight() const { return std::max(curvature.at(slope.width - 1, slope.height - 1), 1e-6F); }
};

// A setting that moves geometrically from `first` to `last` over the rounds.
struct Ramp {
  float first = 1;
  float last = 1;

  float at(float fraction) const { return first * std::pow(last / first, fraction); }
};

// What is believed about the sharp scene behind one window. It and the kernel are improved in turn.
class SceneModel {
 public:
  virtual ~SceneModel() = default;

  virtual void setKernel(PlaneView<const float> kernel) = 0;
  // One round, with the settings `fraction` of the way along their ramps.
  virtual void update(float fraction) = 0;
  virtual KernelCost kernelCost() = 0;
  // The cost of the present kernel in nats a pixel, if the model has a likelihood.
  virtual double cost() const { return 0; }
};

}  // namespace deblur
