#pragma once

#include "kernel/kernel.h"
#include "survey/picture.h"

namespace deblur {

struct SeeingSettings {
  std::vector<double> spreads;  // of the Gaussians, in pixels, from 0 up
  double edgeShare = 0;  // of the lit pixels that count as edges. Fewer make more of the scene's shading into blur
  double leastCore = 0;  // the share of the light that stays in the narrower half of the Gaussians
};

// The blur that the air leaves in every frame is round: a core in a halo. It is fitted as a mixture of Gaussians on top
// of `psf`, in turn with a cartoon of the scene's strongest edges (Xu, Zheng and Jia, "Unnatural L0 sparse
// representation for natural image deblurring"). Returns the whole PSF.
DEBLUR_OPERATION Kernel fitSeeing(const Picture& picture, Rect region, KernelView psf, const SeeingSettings& settings,
                                  const Context& context);

}  // namespace deblur
