#pragma once

#include "image/plane.h"

namespace deblur {

// Row-major: the width is the number of columns, and at(column, row) is an element.
using Matrix = Plane<double>;
using MatrixView = PlaneView<double>;
using ConstMatrixView = PlaneView<const double>;

// A factor of a product, read as it lies or transposed.
struct Factor {
  const double* data;
  int rows;
  int columns;
  ptrdiff_t rowStep;
  ptrdiff_t columnStep;
};

inline Factor plain(ConstMatrixView matrix) { return {matrix.data, matrix.height, matrix.width, matrix.stride, 1}; }
inline Factor transposed(ConstMatrixView matrix) {
  return {matrix.data, matrix.width, matrix.height, 1, matrix.stride};
}

// sum += weight · left · right
void addProduct(double weight, Factor left, Factor right, MatrixView sum, const Context& context);

Matrix product(Factor left, Factor right, const Context& context);

void copyMatrix(Factor from, MatrixView to, const Context& context);

}  // namespace deblur
