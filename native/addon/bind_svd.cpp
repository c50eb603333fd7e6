#include "addon/operation.h"
#include "linalg/svd.h"

namespace deblur::addon {
namespace {

MatrixView result(const Arguments& arguments, const char* name, int rows, int columns) {
  const size_t size = static_cast<size_t>(rows) * columns;
  double* data = arguments.array<double>(name, size);
  adviseHugePages(data, size * sizeof(double));
  return {data, columns, rows, columns};
}

Work bindSvd(const Arguments& arguments) {
  const MatrixView matrix = arguments.plane<double>("matrix");
  const int count = std::min(matrix.width, matrix.height);
  const MatrixView u = result(arguments, "u", matrix.height, count);
  const MatrixView vt = result(arguments, "vt", count, matrix.width);
  double* values = arguments.array<double>("s", count);
  return [=](const Context& context) { svd(matrix, u, values, vt, context); };
}

Work bindPseudoInverse(const Arguments& arguments) {
  const MatrixView matrix = arguments.plane<double>("matrix");
  const MatrixView inverse = result(arguments, "inverse", matrix.width, matrix.height);
  const double tolerance = arguments.number("tolerance");
  return [=](const Context& context) { pseudoInverse(matrix, tolerance, inverse, context); };
}

const Operation svdOperation("svd", bindSvd);
const Operation pseudoInverseOperation("pseudoInverse", bindPseudoInverse);

}  // namespace
}  // namespace deblur::addon
