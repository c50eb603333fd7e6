#pragma once

#include "survey/picture.h"

namespace deblur {

// How like the kernel a region's highest peaks are, within `reach` of each: their correlation, once a sloping ground is
// taken off. Peaks that are clipped or that hardly stand out of the rest are left out, and so are single pixels.
DEBLUR_OPERATION std::vector<double> likenPeaks(const Picture& picture, Rect region, PlaneView<const double> kernel,
                                                int reach, int most, const Context& context);

}  // namespace deblur
