#pragma once

#include <cstddef>
#include <initializer_list>
#include <utility>
#include <vector>

namespace deblur {

// A symmetric positive definite system. Only the lower triangle is used, and each row's leading zeros cost nothing.
class NormalEquations {
 public:
  explicit NormalEquations(int size);

  int size() const { return size_; }
  void add(int row, int column, double value) {
    if (row < column) std::swap(row, column);
    matrix_[index(row, column)] += value;
    if (column < first_[row]) first_[row] = column;
  }
  std::vector<double>& right() { return right_; }

  // Adds the penalty weight · (Σ factor · unknown)² / 2, for pairs of an unknown's index and its factor.
  void penalise(double weight, std::initializer_list<std::pair<int, double>> terms);

  // Sets the right side to −A·x, and returns xᵀ·A·x / 2: the pull and the cost of the penalties at x.
  double pullFrom(const std::vector<double>& x);

  // By Cholesky's method. Uses the matrix up.
  std::vector<double> solve();

 private:
  size_t index(int row, int column) const { return static_cast<size_t>(row) * (row + 1) / 2 + column; }

  int size_;
  std::vector<double> matrix_;
  std::vector<double> right_;
  std::vector<int> first_;
};

}  // namespace deblur
