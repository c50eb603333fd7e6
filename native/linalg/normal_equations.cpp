#include "linalg/normal_equations.h"

#include <numeric>

#include "image/arithmetic.h"

namespace deblur {

NormalEquations::NormalEquations(int size) : size_(size), matrix_(index(size, 0)), right_(size), first_(size) {
  std::iota(first_.begin(), first_.end(), 0);
}

void NormalEquations::penalise(double weight, std::initializer_list<std::pair<int, double>> terms) {
  for (const auto& [row, rowFactor] : terms) {
    for (const auto& [column, columnFactor] : terms) {
      if (column <= row) add(row, column, weight * rowFactor * columnFactor);
    }
  }
}

double NormalEquations::pullFrom(const std::vector<double>& x) {
  for (int row = 0; row < size_; ++row) {
    const double* values = &matrix_[index(row, 0)];
    const int first = first_[row];
    right_[row] = -dot(values + first, &x[first], row + 1 - first);
    for (int column = first; column < row; ++column) right_[column] -= values[column] * x[row];
  }
  return -dot(right_.data(), x.data(), size_) / 2;
}

std::vector<double> NormalEquations::solve() {
  std::vector<double> x = right_;
  // The factor's diagonal is kept as its reciprocal.
  for (int row = 0; row < size_; ++row) {
    double* values = &matrix_[index(row, 0)];
    const int first = first_[row];
    for (int column = first; column < row; ++column) {
      const double* other = &matrix_[index(column, 0)];
      const int from = std::max(first, first_[column]);
      values[column] = (values[column] - dot(values + from, other + from, column - from)) * other[column];
    }
    values[row] = 1 / std::sqrt(std::max(values[row] - dot(values + first, values + first, row - first), 1e-12));
    x[row] = (x[row] - dot(values + first, &x[first], row - first)) * values[row];
  }
  for (int row = size_ - 1; row >= 0; --row) {
    const double* values = &matrix_[index(row, 0)];
    x[row] *= values[row];
    for (int column = first_[row]; column < row; ++column) x[column] -= values[column] * x[row];
  }
  return x;
}

}  // namespace deblur
