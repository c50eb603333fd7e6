#pragma once

#include "blind/shake/model.h"
#include "fft/fourier.h"
#include "solvers/solver.h"

namespace deblur {

// The top-hat transform: what stands above a picture's background, or below it if `dark`, within `reach` pixels. It is
// scaled so that all but one pixel in 200 are under 1.
DEBLUR_OPERATION void topHat(PlaneView<const float> grey, int reach, bool dark, PlaneView<float> result,
                             const Context& context);

struct PointSettings {
  int steps = 0;  // of Richardson–Lucy in each round
  // How much of its light a faint pixel loses at each step.
  Ramp sparsity;
  // The scene is raised to this power before the kernel is fitted to it. At 1 the kernel hardly moves; well above 1 it
  // takes in all that the points have in common, such as the shape of a letter.
  Ramp exponent;
};

// A scene of points and strokes on nothing, such as lamps at night or ink on a page, once topHat has taken the
// background away. A cartoon of edges can draw each streak as it is, and so sees no blur. Here the light is gathered:
//
//   x = Richardson–Lucy from the data, through the clip       x′ = x^exponent, with the local mean of x
//   cost = ½‖∇(K·x′ − data)‖², without the clipped samples that K·x′ reaches
class Points final : public SceneModel {
 public:
  Points(PlaneView<const float> grey, PlaneView<const float> valid, PlaneView<const float> visible,
         PlaneView<const float> kernel, const PointSettings& settings, const Context& context);

  void setKernel(PlaneView<const float> kernel) override;
  void update(float fraction) override;
  KernelCost kernelCost() override;

 private:
  void gather(float exponent);

  Context context_;
  PointSettings settings_;
  Fourier<float> fourier_;
  std::vector<double> taps_;
  KernelField kernel_;
  std::unique_ptr<Blur<float>> blur_;
  Observation observation_;  // where a sample was clipped, it follows a prediction that is brighter
  Plane<float> data_, valid_, scene_, work_;
};

}  // namespace deblur
