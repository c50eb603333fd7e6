#pragma once

#include "solvers/solver.h"

namespace deblur {

// What a solver found at half the size, in all three colours.
struct RoughColours {
  Channels scene;
  Channels data;  // less any glare, and continued past the clip
};

// Restores the luma alone, and gives it the colours that were found at half the size. A JPEG holds no finer ones.
class LumaAlone final : public Solver {
 public:
  LumaAlone(const Observation& observation, RoughColours rough, const MakeInner& makeInner, const Context& context);

  void step(const Context& context) override { inner_->step(context); }
  Channels finish(const Context& context) override;

 private:
  Observation luma_;
  Channels colours_;
  std::unique_ptr<Solver> inner_;
};

}  // namespace deblur
