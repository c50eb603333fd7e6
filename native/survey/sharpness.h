#pragma once

#include "survey/picture.h"

namespace deblur {

// How steep a picture's edges are at each of five scales, a factor of 2 apart. A sharp edge is as high between two
// pixels as between two blocks of 16. Under a blur it is not, in at least one direction.
//
// In each cell of 32 × 32 pixels it takes the largest first and second difference along four directions, as shares of
// the cell's contrast. The result is the logarithms of some quantiles of those over the cells, in the weakest and the
// strongest direction; and then of the contrast, the grain, and how far points stand above and below their
// surroundings. It is empty if the region is flat, or smaller than a cell.
DEBLUR_OPERATION std::vector<double> measureSteepness(const Picture& picture, Rect region, const Context& context);

}  // namespace deblur
