#include "linalg/precondition.h"

#include "linalg/householder.h"

#define DEBLUR_KERNELS "linalg/precondition.inl"
#include "simd/each_level.h"

namespace deblur {
namespace {

// The lengths in a run differ by no more than this factor, which bounds what mixing costs the shortest in accuracy.
constexpr double widestRun = 1e4;
constexpr int fewestColumns = 48;  // Jacobi alone is as fast on fewer

struct Rotations {
  std::vector<RotationChain> chains;
  std::vector<double> turns;
};

// One step of the implicit QL iteration with Wilkinson's shift, on the unreduced block from `first` to `last`.
void chaseBulge(Tridiagonal& matrix, int first, int last, Rotations& rotations) {
  std::vector<double>& d = matrix.diagonal;
  std::vector<double>& e = matrix.beside;
  const double half = (d[first + 1] - d[first]) / 2;
  const double shift = d[first] - e[first] * e[first] / (half + std::copysign(std::hypot(half, e[first]), half));
  double pivot = d[last] - shift;
  double cosine = 1;
  double sine = 1;
  double moved = 0;
  for (int i = last - 1; i >= first; --i) {
    const double bulge = sine * e[i];
    const double joint = cosine * e[i];
    const double length = std::sqrt(bulge * bulge + pivot * pivot);
    const bool turns = length > 1e-140;  // under that the squares lose digits, and the rotation its orthogonality
    e[i + 1] = length;
    sine = turns ? bulge / length : 0;
    cosine = turns ? pivot / length : 1;
    const double lower = d[i + 1] - moved;
    const double mixed = (d[i] - lower) * sine + 2 * cosine * joint;
    moved = sine * mixed;
    d[i + 1] = lower + moved;
    pivot = cosine * mixed - joint;
    rotations.turns.push_back(cosine);
    rotations.turns.push_back(sine);
  }
  d[first] -= moved;
  e[first] = pivot;
  e[last] = 0;
  rotations.chains.push_back({first, last});
}

// Multiplies `rows` by the eigenvectors of a matrix whose norm is about 1.
void turnByEigenvectors(Tridiagonal matrix, MatrixView rows, const Context& context) {
  constexpr double negligible = 1e-17;
  constexpr int mostSteps = 30;             // for one eigenvalue, which takes about two
  constexpr size_t turnsPerPass = 1 << 15;  // applied to a strip while it is in the cache
  const int size = rows.width;
  const int count = (rows.height + stripRows - 1) / stripRows;
  const size_t stripSize = static_cast<size_t>(size) * stripRows;
  Buffer<double> strips(stripSize * count, 0);
  const auto strip = [&](size_t index) {
    const int height = std::min(stripRows, rows.height - static_cast<int>(index) * stripRows);
    return MatrixView{strips.data() + index * stripSize, height, size, stripRows};
  };
  const auto band = [&](int index) { return rows.crop({0, index * stripRows, size, strip(index).width}); };
  for (int index = 0; index < count; ++index) copyMatrix(transposed(band(index)), strip(index), context);

  Rotations rotations;
  for (int first = 0; first < size; ++first) {
    for (int step = 0; step < mostSteps; ++step) {
      int last = first;
      while (last + 1 < size && std::abs(matrix.beside[last]) > negligible) ++last;
      if (last == first) break;
      chaseBulge(matrix, first, last, rotations);
    }
    if (rotations.turns.size() < turnsPerPass && first + 1 < size) continue;
    context.forEach(count, [&](size_t index) {
      DEBLUR_DISPATCH(
          rotateStrip(strip(index).data, rotations.chains.data(), rotations.chains.size(), rotations.turns.data()));
    });
    rotations.chains.clear();
    rotations.turns.clear();
    context.progress(static_cast<double>(first) / size);
  }
  for (int index = 0; index < count; ++index) copyMatrix(transposed(strip(index)), band(index), context);
}

// The upper triangle of runᵀ·run over the square of its first element. `run` is zero above its diagonal.
Matrix gramOf(ConstMatrixView run, const Context& context) {
  constexpr int blockWidth = 64;
  Matrix gram(run.width, run.width);
  const double weight = 1 / (run.at(0, 0) * run.at(0, 0));
  context.forRanges(run.width, blockWidth, [&](int begin, int end) {
    const int height = run.height - begin;
    addProduct(weight, transposed(run.crop({0, begin, end, height})),
               plain(run.crop({begin, begin, end - begin, height})), gram.crop({begin, 0, end - begin, end}),
               context.serial());
  });
  return gram;
}

}  // namespace

void precondition(MatrixView lower, const Context& context) {
  for (int begin = 0, end = 0; begin < lower.width; begin = end) {
    const double shortest = std::abs(lower.at(begin, begin)) / widestRun;
    while (end < lower.width && std::abs(lower.at(end, end)) >= shortest) ++end;
    if (end - begin < fewestColumns) continue;
    const Context step = context.part(static_cast<double>(begin) / lower.width, static_cast<double>(end) / lower.width);
    const MatrixView run = lower.crop({begin, begin, end - begin, lower.height - begin});
    turnByEigenvectors(tridiagonalize(gramOf(run, step), run, step.part(0, 0.5)), run, step.part(0.5, 1));
  }
}

}  // namespace deblur
