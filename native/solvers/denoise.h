#pragma once

#include "solvers/band_errors.h"
#include "solvers/solver.h"

namespace deblur {

struct DenoisePass {
  Bands variances;
  int phaseX = 0;
  int phaseY = 0;
};

void denoise(const Channels& noisy, const Channels& pilot, DenoisePass pass, Channels& clean, const Context& context);

}  // namespace deblur
