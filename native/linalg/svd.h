#pragma once

#include "linalg/matrix.h"

namespace deblur {

// The thin decomposition matrix = u · diag(values) · vt, with the values falling. After Drmač and Veselić, "New fast
// and accurate Jacobi SVD algorithm": a pivoted QR, then one-sided Jacobi on Rᵀ.
void svd(ConstMatrixView matrix, MatrixView u, double* values, MatrixView vt, const Context& context);

// Leaves out singular values that are not above `tolerance` times the largest.
void pseudoInverse(ConstMatrixView matrix, double tolerance, MatrixView inverse, const Context& context);

}  // namespace deblur
