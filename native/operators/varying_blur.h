#pragma once

#include <optional>

#include "operators/local_inverse.h"

namespace deblur {

// A field of PSFs: H·x = Σ kernel ∗ (weight · x) over the nodes, each on its own patch. Four patches cover a pixel,
// so the cost does not depend on the number of nodes. Nothing lies past the window.
template <class T>
class VaryingBlur final : public Blur<T> {
 public:
  VaryingBlur(const KernelField& field, const Window& window, const Context& context);

  void forward(PlaneView<const T> sharp, PlaneView<T> blurred, const Context& context) override;
  void adjoint(PlaneView<const T> blurred, PlaneView<T> sharp, const Context& context) override;
  void solve(PlaneView<const T> target, PlaneView<const T> pull, Penalty penalty, PlaneView<T> x, PlaneView<T> blurred,
             const Context& context) override;

 private:
  template <class Visit>
  void forEachPatch(const Context& context, const Visit& visit) const;

  KernelField field_;
  Window window_;
  std::vector<NodeRun> across_;
  std::vector<NodeRun> down_;
  std::vector<Spectrum<T>> transfers_;  // one for each patch, or none when patches are so small that sums are faster
  // Made by the first solve.
  std::optional<LocalInverse<T>> inverse_;
  Plane<T> residual_;
  Plane<T> direction_;
  Plane<T> work_;
};

}  // namespace deblur
