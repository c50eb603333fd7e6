#pragma once

// Frames whose kernels are known say no more than one picture does (Zackay and Ofek, "How to coadd images? II"):
//
//   Z = T·Σ wᵢ·K̄ᵢ·Yᵢ / Σ wᵢ·|Kᵢ|²       T² = Σ wᵢ·|Kᵢ|² / Σ wᵢ
//
// Z is the scene under the PSF T, with white noise whose variance is one frame's over Σ wᵢ. T has no zero unless all
// the kernels share it. So the solvers for one picture serve a burst.

#include "align/warped_frame.h"
#include "kernel/kernel.h"

namespace deblur {

struct FrameBlur {
  KernelField field;
  std::vector<float> weights;  // at each node

  void check() const { require(weights.size() == static_cast<size_t>(field.nodes()), "each node must have a weight"); }
};

// T for the mean of all the nodes, without its negative taps.
DEBLUR_OPERATION Kernel coaddedPsf(const std::vector<FrameBlur>& blurs, const Context& context);

struct CoaddSettings {
  double widening = 0;     // the deviation of a Gaussian by which the kernels are taken as wider
  float white = INFINITY;  // the most light that the result may have
  float weakest = 0;       // kernels are not believed to keep less than this times (2f)² of a frequency f
};

// Adds Z to `coadded`, which holds floats. It is made with the kernels of each node in turn, but always for this `psf`.
// A sample that is not known, or is clipped, is taken from the scene so far.
DEBLUR_OPERATION void coaddFrames(const std::vector<WarpedFrame>& frames, const std::vector<FrameBlur>& blurs,
                                  KernelView psf, CoaddSettings settings, const OutputImage& coadded,
                                  const Context& context);

}  // namespace deblur
