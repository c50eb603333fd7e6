#pragma once

#include <functional>

#include "blind/shake/kernel_step.h"
#include "blind/shake/path.h"

namespace deblur {

// The costs of some windows with the prior, for one step of a blur that gives each of them a kernel of its own.
class WindowCosts {
 public:
  // `kernels` are those that the costs were taken about, and must outlive this.
  WindowCosts(std::vector<KernelCost> costs, const KernelPrior& prior, const std::vector<Plane<float>>& kernels,
              const Context& context);

  // The data's weight, times the sum of a kernel's squares: the cost of a kernel that is wholly wrong.
  double scale() const { return weight_ * typicalTap_; }
  double typicalTap() const { return typicalTap_; }

  // Replaces a change of a window's kernel by the Hessian times it; with `sloped`, by the gradient after that change.
  // Returns the change of the cost.
  double differentiate(size_t window, PlaneView<float> change, bool sloped);

  // Newton's step of one number that all the kernels depend on. draw(window, change) is a kernel after it has changed.
  double newtonStep(const std::function<Plane<float>(size_t, double)>& draw);

  // The same for a lens's perspective. draw(window, lens) is a kernel through that lens.
  void stepLens(Lens& lens, const std::function<Plane<float>(size_t, const Lens&)>& draw);

 private:
  std::vector<KernelCost> costs_;
  const std::vector<Plane<float>>& kernels_;
  std::vector<Hessian> hessians_;
  Context context_;
  double weight_ = 0;
  double typicalTap_ = 0;
};

}  // namespace deblur
