#pragma once

#include "solvers/solver.h"

namespace deblur {

// The same scene under the same blur, in pixels that are each made of four. Its window shares the top left corner of
// the whole one's, and may reach further. A boundary that binds is not kept exactly, so it takes none.
class HalfSize {
 public:
  HalfSize(const Observation& whole, const KernelField& field, const Context& context);

  const Observation& observation() const { return observation_; }
  const KernelField& field() const { return field_; }
  Blur<float>& blur() const { return *blur_; }
  Channels halved(const Channels& whole, const Context& context) const;

 private:
  Observation observation_;
  std::vector<double> taps_;
  KernelField field_;
  std::unique_ptr<Blur<float>> blur_;
};

}  // namespace deblur
