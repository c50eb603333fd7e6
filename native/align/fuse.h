#pragma once

#include "align/bins.h"
#include "align/warped_frame.h"

namespace deblur {

// Fourier burst accumulation (Delbracio and Sapiro, "Removing camera shake via weighted Fourier burst accumulation").
// Blur only weakens a frequency, so the frame in which it is strongest has it best:
//
//   fused = Σ wᵢ·Yᵢ / Σ wᵢ       wᵢ = (|Yᵢ|, smoothed over its neighbours and joined over the colours)¹¹
class Accumulation {
 public:
  Accumulation(const Bins& bins, size_t colours);

  // Takes a spectrum for each colour.
  void add(const Spectrum<float>* colours, const Context& context);
  std::vector<Spectrum<float>> finish(const Context& context);

 private:
  const Bins& bins_;
  std::vector<Spectrum<float>> sums_;
  Plane<float> weights_;
  Plane<float> unit_;  // one over the first frame's magnitudes, which keeps the powers within a float's range
};

// Fills `fused` with that, in overlapping tiles. The first frame stands in where another is not known.
DEBLUR_OPERATION void fuseFrames(const std::vector<WarpedFrame>& frames, const OutputImage& fused,
                                 const Context& context);

}  // namespace deblur
