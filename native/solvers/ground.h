#pragma once

#include "solvers/solver.h"

namespace deblur {

// Another solver, for a scene of lights on a dark ground and a kernel that is not exact. Such a kernel throws halos
// around each light, and its dark ones go down to black. So a fall below the ground is believed only as far as it is
// larger than the error that the lights nearby can make:
//
//   ground = the least of the data nearby       error = share·(the most that the data stands above it)
//   x′ = x + fall·error² / (fall² + error²)      with fall = max(ground − x, 0)
class AboveGround final : public Solver {
 public:
  // `size` is the kernel's, in pixels.
  AboveGround(std::unique_ptr<Solver> inner, const Observation& observation, int size, float share)
      : inner_(std::move(inner)), observation_(observation), size_(size), share_(share) {}

  void step(const Context& context) override { inner_->step(context); }
  Channels finish(const Context& context) override;

 private:
  std::unique_ptr<Solver> inner_;
  const Observation& observation_;
  int size_;
  float share_;
};

}  // namespace deblur
