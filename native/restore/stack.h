#pragma once

// The operations on one channel of a stack. All but the first run on a box of it, and serve to choose the settings.

#include "restore/problem.h"
#include "solvers/penalised_lucy.h"
#include "survey/levels.h"

namespace deblur {

DEBLUR_OPERATION void restoreStack(const Problem& problem, PenalisedSettings settings, int steps,
                                   const OutputImage& result, const Context& context);

// Means over the frequencies of the data, in bands of |H|² / |∇|²: what the blur leaves of a frequency over what
// roughness costs there.
struct Band {
  double ratio = 0;
  double frequency = 0;  // within a slice, in cycles per pixel
  double logPower = 0;
  double count = 0;
};
// From the lowest ratio up.
DEBLUR_OPERATION std::vector<Band> bandsOfStack(const Problem& problem, Box probe, double depthShare,
                                                const Context& context);

// Poisson's deviance after so many steps, as the mean over a few samples that are held out of the fit. Those that are
// fitted would favour a sharp PSF, through which more of their noise can be fitted.
DEBLUR_OPERATION double misfitOfStack(const Problem& problem, PenalisedSettings settings, Box probe, int steps,
                                      const Context& context);

}  // namespace deblur
