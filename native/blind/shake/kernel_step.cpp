#include "blind/shake/kernel_step.h"

#include <cmath>
#include <vector>

#include "operators/spectral.h"

namespace deblur {
namespace {

// The cost is only a local model and is renewed each round, so it does not pay to solve it exactly.
constexpr int descentSteps = 15;

// With many pixels the standard error is tiny, and the model's own faults count instead. These are the sparsity and
// the floor that cover them, in terms of the data's weight and of a typical tap.
constexpr float modelSparsity = 8e-4F;
constexpr float modelFloor = 0.25F;

// The mean tap, weighted by the taps: one over the number of pixels that the light is spread over.
float typicalTap(PlaneView<const float> kernel) {
  float sum = 0;
  for (int y = 0; y < kernel.height; ++y) {
    for (int x = 0; x < kernel.width; ++x) sum += kernel.at(x, y) * kernel.at(x, y);
  }
  return sum;
}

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

// The level above which the values sum to 1, by Michelot's method: each pass drops the values under the last level.
float simplexLevel(std::vector<float> values) {
  size_t count = values.size();
  double sum = 0;
  for (const float value : values) sum += value;
  for (;;) {
    const auto level = static_cast<float>((sum - 1) / static_cast<double>(count));
    size_t kept = 0;
    for (size_t i = 0; i < count; ++i) {
      values[kept] = values[i];
      kept += values[i] > level ? 1 : 0;
    }
    if (kept == count || kept == 0) return level;
    count = kept;
    sum = 0;
    for (size_t i = 0; i < count; ++i) sum += values[i];
  }
}

}  // namespace

void stepKernel(KernelCost cost, const KernelPrior& prior, PlaneView<float> kernel, const Context& context) {
  addPrior(prior, kernel, cost);
  const Fourier2d<float> fourier(fastLength(cost.curvature.width, 2), fastLength(cost.curvature.height));
  const Spectrum<float> hessian = fourier.kernelSpectrum(cost.curvature, context);
  const float stepSize = 1 / *std::max_element(hessian.data(), hessian.data() + hessian.size());

  const int width = kernel.width;
  Plane<float> start(width, kernel.height);
  copyPlane(kernel, start);
  Plane<float> change(fourier.width(), fourier.height());
  Plane<float> bend(fourier.width(), fourier.height());
  std::vector<float> target(static_cast<size_t>(width) * kernel.height);
  const PlaneView<float> targets{target.data(), width, kernel.height, width};
  for (int step = 0; step < descentSteps; ++step) {
    if (step > 0) applyTransfer<float>(fourier, hessian, false, change, bend, context);
    for (int y = 0; y < kernel.height; ++y) {
      for (int x = 0; x < width; ++x) {
        targets.at(x, y) = start.at(x, y) + change.at(x, y) - stepSize * (bend.at(x, y) + cost.slope.at(x, y));
      }
    }
    const float level = simplexLevel(target);
    const float momentum = static_cast<float>(step) / static_cast<float>(step + 3);
    for (int y = 0; y < kernel.height; ++y) {
      for (int x = 0; x < width; ++x) {
        const float tap = std::max(0.0F, targets.at(x, y) - level);
        change.at(x, y) = tap + momentum * (tap - kernel.at(x, y)) - start.at(x, y);
        kernel.at(x, y) = tap;
      }
    }
  }
  // Rounding can ruin a step on a picture with nothing in it.
  const float typical = typicalTap(kernel);
  if (!(typical > 0 && typical < 2)) copyPlane(start.view(), kernel);
}

}  // namespace deblur
