#pragma once

#include "linalg/matrix.h"

namespace deblur {

// Takes the Rᵀ of a pivoted QR, and turns each run of columns of like length by the eigenvectors of the run's Gram
// matrix. That leaves them nearly orthogonal, so Jacobi needs two sweeps in place of ten. The turn is orthogonal
// however poor the eigenvectors are, and columns of unlike length are not mixed, so no accuracy is lost.
void precondition(MatrixView lower, const Context& context);

// Rows that are rotated together. Such a strip is held column by column.
constexpr int stripRows = 32;

// Rotations of neighbouring columns: (last − 1, last), then (last − 2, last − 1), and so on down to `first`.
struct RotationChain {
  int first;
  int last;
};

}  // namespace deblur
