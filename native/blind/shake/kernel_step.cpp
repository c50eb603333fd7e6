#include "blind/shake/kernel_step.h"

#include "operators/spectral.h"
#include "optim/fista.h"
#include "optim/simplex.h"

namespace deblur {
namespace {

// With many pixels the standard error is tiny, and the model's own faults count instead. This is the floor that
// covers them, in typical taps.
constexpr float modelFloor = 0.25F;

// The mean tap, weighted by the taps: one over the number of pixels that the light is spread over.
float typicalTap(PlaneView<const float> kernel) { return static_cast<float>(dot(kernel, kernel, Context())); }

}  // namespace

// The sparsity enters by its tangent at the present kernel.
void addPrior(const KernelPrior& prior, PlaneView<const float> kernel, float totalWeight, KernelCost& cost) {
  const int centreX = kernel.width - 1;
  const int centreY = kernel.height - 1;
  const float weight = cost.weight();
  const float share = weight / totalWeight;
  const float typical = typicalTap(kernel);
  const float sparsity = share * prior.sparsity + prior.modelSparsity * weight * typical * typical;
  const float floor = prior.floor / std::sqrt(totalWeight) + modelFloor * typical;
  const float smoothness = prior.smoothness * weight + share * prior.leastSmoothness / (typical * typical);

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

Hessian::Hessian(const KernelCost& cost, const Context& context)
    : fourier_(fastLength(cost.curvature.width, 2), fastLength(cost.curvature.height)),
      spectrum_(fourier_.kernelSpectrum(cost.curvature, context)),
      padded_(fourier_.width(), fourier_.height()),
      product_(fourier_.width(), fourier_.height()) {}

PlaneView<const float> Hessian::times(PlaneView<const float> change, const Context& context) {
  copyPlane(change, padded_.crop(change.bounds()));
  applyTransfer<float>(fourier_, spectrum_, false, padded_, product_, context);
  return product_.crop(change.bounds());
}

void stepKernel(std::vector<KernelCost> costs, const KernelPrior& prior, int steps, PlaneView<float> kernel,
                const Context& context) {
  KernelCost& cost = costs[0];
  for (size_t i = 1; i < costs.size(); ++i) {
    combine<float>(1, cost.slope, 1, costs[i].slope, context);
    combine<float>(1, cost.curvature, 1, costs[i].curvature, context);
  }
  addPrior(prior, kernel, cost.weight(), cost);
  Hessian hessian(cost, context);
  const float stepSize = 1 / hessian.largestEigenvalue();
  SimplexProjection<float> project;
  const auto downhill = [=](float tap, float rise, float slope) { return tap - stepSize * (rise + slope); };
  const auto descend = [&](PlaneView<const float> ahead, PlaneView<float> next) {
    mapPlanes(context, next, std::minus<>(), ahead, kernel);
    mapPlanes(context, next, downhill, ahead, hessian.times(next, context), cost.slope);
    project(next);
  };
  const Plane<float> found = fista(copyOf<float>(kernel), steps, context, descend);
  // Rounding can ruin a step on a picture with nothing in it.
  const float typical = typicalTap(found);
  if (typical > 0 && typical < 2) copyPlane(found, kernel);
}

}  // namespace deblur
