#pragma once

#include "restore/problem.h"

namespace deblur {

// The mean power of the picture and of the PSF in `count` rings of equal width from frequency 0 to ½, measured on a
// few windows. White noise has its variance as its power. Rings that no frequency falls in get zeros.
void measureRings(const Problem& problem, int count, double* picturePower, double* transferPower,
                  const Context& context);

}  // namespace deblur
