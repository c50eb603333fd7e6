#pragma once

#include "linalg/matrix.h"

namespace deblur {

// The thin decomposition matrix = u · diag(values) · vt, returning the values, which fall. After Drmač and Veselić,
// "New fast and accurate Jacobi SVD algorithm": a pivoted QR, then one-sided Jacobi on Rᵀ.
DEBLUR_OPERATION std::vector<double> svd(ConstMatrixView matrix, MatrixView u, MatrixView vt, const Context& context);

// Leaves out singular values that are not above `tolerance` times the largest.
DEBLUR_OPERATION void pseudoInverse(ConstMatrixView matrix, double tolerance, MatrixView inverse,
                                    const Context& context);

}  // namespace deblur
