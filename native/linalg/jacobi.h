#pragma once

#include "linalg/matrix.h"

namespace deblur {

// One-sided block Jacobi: rotates pairs of columns until all are orthogonal, each pair to the rounding error of its
// own two lengths. Sorts the columns, longest first, and returns their lengths.
std::vector<double> orthogonalizeColumns(MatrixView matrix, const Context& context);

// Columns are held in panels this wide, each row-major and contiguous. A wider panel makes the matrix products
// faster, and the rotations of the small Gram matrices dearer.
constexpr int panelWidth = 16;

struct Panel {
  double* values;
  // The products of its columns with each other. Made once a sweep, and rotated along with the columns.
  alignas(64) double gram[panelWidth][panelWidth];
};

}  // namespace deblur
