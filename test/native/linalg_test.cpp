#include "check.h"
#include "linalg/svd.h"

using namespace deblur;
using namespace deblur::test;

namespace {

// The largest element of left · diag(weights) · right − expected(row, column), by the direct sum.
template <class Expected>
double largestError(Factor left, const std::vector<double>& weights, Factor right, const Expected& expected) {
  double largest = 0;
  for (int y = 0; y < left.rows; ++y) {
    for (int x = 0; x < right.columns; ++x) {
      double sum = -expected(y, x);
      for (int k = 0; k < left.columns; ++k) {
        sum += left.data[y * left.rowStep + k * left.columnStep] * weights[k] *
               right.data[k * right.rowStep + x * right.columnStep];
      }
      if (!(std::abs(sum) <= largest)) largest = std::isnan(sum) ? INFINITY : std::abs(sum);
    }
  }
  return largest;
}

void checkSvd(const Matrix& matrix) {
  const int count = std::min(matrix.width, matrix.height);
  const Matrix u(count, matrix.height);
  const Matrix vt(matrix.width, count);
  const std::vector<double> values = svd(matrix, u, vt, Context(2));
  const std::vector<double> ones(std::max(matrix.width, matrix.height), 1);
  const auto identity = [](int y, int x) { return x == y ? 1.0 : 0.0; };
  CHECK(std::is_sorted(values.rbegin(), values.rend()));
  CHECK_BELOW(largestError(plain(u), values, plain(vt), [&](int y, int x) { return matrix.at(x, y); }), 1e-13);
  CHECK_BELOW(largestError(transposed(u), ones, plain(u), identity), 1e-13);
  CHECK_BELOW(largestError(plain(vt), ones, transposed(vt), identity), 1e-13);
}

}  // namespace

TEST(productsMatchTheDirectSum) {
  const Matrix left = randomPlane<double>(131, 13, 1);
  const Matrix right = randomPlane<double>(131, 37, 2);
  const Matrix result = product(plain(left), transposed(right), Context(2));
  const auto expected = [&](int y, int x) { return result.at(x, y); };
  CHECK_BELOW(largestError(plain(left), std::vector<double>(131, 1), transposed(right), expected), 1e-13);
}

TEST(svdRebuildsMatricesFromOrthonormalFactors) {
  checkSvd(randomPlane<double>(1, 1, 1));
  checkSvd(randomPlane<double>(35, 41, 2));
  checkSvd(randomPlane<double>(67, 53, 3));
  checkSvd(Matrix(5, 7));
  const Matrix deficient = randomPlane<double>(37, 40, 4);
  for (int y = 0; y < 40; ++y) std::fill_n(deficient.row(y), 20, deficient.at(30, y));
  checkSvd(deficient);
}
