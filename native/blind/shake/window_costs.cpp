#include "blind/shake/window_costs.h"

#include "image/arithmetic.h"

namespace deblur {
namespace {

// That of a focal length of 0.6 times the frame's longer side. Wider lenses are not rectilinear.
constexpr double mostPerspective = 2.8;

}  // namespace

WindowCosts::WindowCosts(std::vector<KernelCost> costs, const KernelPrior& prior,
                         const std::vector<Plane<float>>& kernels, const Context& context)
    : costs_(std::move(costs)), kernels_(kernels), context_(context.serial()) {
  for (const KernelCost& cost : costs_) weight_ += cost.weight();
  for (size_t i = 0; i < costs_.size(); ++i) {
    addPrior(prior, kernels[i], static_cast<float>(weight_), costs_[i]);
    hessians_.emplace_back(costs_[i], context);
    typicalTap_ += dot<float>(kernels[i], kernels[i], context) / static_cast<double>(kernels.size());
  }
}

double WindowCosts::differentiate(size_t window, PlaneView<float> change, bool sloped) {
  const PlaneView<const float> rise = hessians_[window].times(change, context_);
  const double cost = dot<float>(change, costs_[window].slope, context_) + dot<float>(change, rise, context_) / 2;
  copyPlane(rise, change);
  if (sloped) combine<float>(1, change, 1, costs_[window].slope, context_);
  return cost;
}

double WindowCosts::newtonStep(const std::function<Plane<float>(size_t, double)>& draw) {
  constexpr double probe = 0.1;
  double slope = 0;
  double curvature = 0;
  for (size_t i = 0; i < costs_.size(); ++i) {
    const Plane<float> moved = draw(i, 0);
    const Plane<float> change = draw(i, probe);
    combine<float>(1 / probe, change, -1 / probe, moved, context_);
    combine<float>(1, moved, -1, kernels_[i], context_);
    const PlaneView<const float> bend = hessians_[i].times(change, context_);
    slope += dot<float>(costs_[i].slope, change, context_) + dot<float>(moved, bend, context_);
    curvature += dot<float>(change, bend, context_);
  }
  const double step = -slope / curvature;
  return curvature > 0 && std::isfinite(step) ? step : 0;
}

void WindowCosts::stepLens(Lens& lens, const std::function<Plane<float>(size_t, const Lens&)>& draw) {
  // The scenes have adapted to the present lens, so Newton's step falls short.
  constexpr double overshoot = 2;
  const double step = newtonStep([&](size_t window, double change) {
    return draw(window, {lens.frame, lens.perspective + change});
  });
  lens.perspective = std::clamp(lens.perspective + std::clamp(overshoot * step, -0.2, 0.2), 0.0, mostPerspective);
}

}  // namespace deblur
