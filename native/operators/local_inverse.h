#pragma once

#include "operators/patch.h"
#include "operators/spectral.h"

namespace deblur {

// An approximation of (HᵀH + R)⁻¹ for a field: in overlapping patches, the exact inverse for the mean power of the
// PSFs there. It is symmetric and positive, as a preconditioner must be.
template <class T>
class LocalInverse {
 public:
  LocalInverse(const KernelField& field, const Window& window, const Context& context);

  void apply(PlaneView<const T> from, Penalty penalty, PlaneView<T> to, const Context& context) const;

 private:
  struct Part {
    Patch<T> patch;
    Fourier<T> fourier;
    AxisTerms<T> laplacian;
    Buffer<T> power;  // one value for each frequency, in the order of a Spectrum
  };
  std::vector<Part> parts_;
};

}  // namespace deblur
