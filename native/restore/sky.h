#pragma once

#include "restore/problem.h"
#include "solvers/sky.h"

namespace deblur {

// Restores each colour of a flat picture as points on a smooth part; see SkyFit.
DEBLUR_OPERATION void restoreSky(const Problem& problem, SkySettings settings, int steps, const OutputImage& result,
                                 const Context& context);

}  // namespace deblur
