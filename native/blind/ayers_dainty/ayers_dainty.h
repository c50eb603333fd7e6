#pragma once

#include <cstdint>

#include "linalg/matrix.h"

namespace deblur {

struct BlindPicture {
  ConstMatrixView blurred;  // a row for each colour
  MatrixView image;         // the same, for the result
  PlaneView<const uint8_t> support;
  MatrixView psf;  // the start, and then the result
};

// Divides the picture's spectrum by the PSF's and by the image's in turn, with non-negativity and the supports imposed
// in between. Gives ‖g − h ∗ f‖ / ‖g‖ after each round, and keeps the round for which that is least.
void ayersDainty(const BlindPicture& picture, int rounds, double* history, const Context& context);

}  // namespace deblur
