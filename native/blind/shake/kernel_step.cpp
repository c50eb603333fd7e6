#include "blind/shake/shake.h"

#include "operators/spectral.h"
#include "optim/fista.h"
#include "optim/simplex.h"

namespace deblur {
namespace {

// The cost is only a local model and is renewed each round, so it does not pay to solve it exactly.
constexpr int descentSteps = 15;

// With many pixels the standard error is tiny, and the model's own faults count instead. These are the sparsity and
// the floor that cover them, in terms of the data's weight and of a typical tap.
constexpr float modelSparsity = 8e-4F;
constexpr float modelFloor = 0.25F;

// The mean tap, weighted by the taps: one over the number of pixels that the light is spread over.
float typicalTap(PlaneView<const float> kernel) { return static_cast<float>(dot(kernel, kernel, Context())); }

// The sparsity enters by its tangent at the present kernel.
void addPrior(const KernelPrior& prior, PlaneView<const float> kernel, KernelCost& cost) {
  const int centreX = kernel.width - 1;
  const int centreY = kernel.height - 1;
  const float weight = std::max(cost.curvature.at(centreX, centreY), 1e-6F);
  const float typical = typicalTap(kernel);
  const float sparsity = prior.sparsity + modelSparsity * weight * typical * typical;
  const float floor = prior.floor / std::sqrt(weight) + modelFloor * typical;
  const float smoothness = prior.smoothness * weight + prior.leastSmoothness / (typical * typical);

  Plane<float> padded(kernel.width + 2, kernel.height + 2);
  copyPlane(kernel, padded.crop({1, 1, kernel.width, kernel.height}));
  for (int y = 0; y < kernel.height; ++y) {
    const float* above = padded.row(y);
    const float* here = padded.row(y + 1);
    const float* below = padded.row(y + 2);
    for (int x = 0; x < kernel.width; ++x) {
      const float tap = here[x + 1];
      const float sides = above[x + 1] + below[x + 1] + here[x] + here[x + 2];
      const float mean = (tap + sides + above[x] + above[x + 2] + below[x] + below[x + 2]) / 9;
      cost.slope.at(x, y) +=
          sparsity / (tap + prior.neighbours * (mean - tap) + floor) + smoothness * (4 * tap - sides);
    }
  }
  cost.curvature.at(centreX, centreY) = weight + 4 * smoothness;
  for (const int side : {-1, 1}) {
    if (centreX > 0) cost.curvature.at(centreX + side, centreY) -= smoothness;
    if (centreY > 0) cost.curvature.at(centreX, centreY + side) -= smoothness;
  }
}

}  // namespace

void stepKernel(KernelCost cost, const KernelPrior& prior, PlaneView<float> kernel, const Context& context) {
  addPrior(prior, kernel, cost);
  const Fourier2d<float> fourier(fastLength(cost.curvature.width, 2), fastLength(cost.curvature.height));
  const Spectrum<float> hessian = fourier.kernelSpectrum(cost.curvature, context);
  const float stepSize = 1 / *std::max_element(hessian.data(), hessian.data() + hessian.size());

  Plane<float> change(fourier.width(), fourier.height());
  Plane<float> bend(fourier.width(), fourier.height());
  SimplexProjection<float> project;
  bool hasMoved = false;
  const auto downhill = [=](float tap, float rise, float slope) { return tap - stepSize * (rise + slope); };
  const auto descend = [&](PlaneView<const float> ahead, PlaneView<float> next) {
    mapPlanes(context, change.crop(kernel.bounds()), std::minus<>(), ahead, kernel);
    if (std::exchange(hasMoved, true)) applyTransfer<float>(fourier, hessian, false, change, bend, context);
    mapPlanes(context, next, downhill, ahead, bend, cost.slope);
    project(next);
  };
  const Plane<float> found = fista(copyOf<float>(kernel), descentSteps, context, descend);
  // Rounding can ruin a step on a picture with nothing in it.
  const float typical = typicalTap(found);
  if (typical > 0 && typical < 2) copyPlane(found, kernel);
}

}  // namespace deblur
