#include "operators/arithmetic.h"

#include <numeric>

#define DEBLUR_KERNELS "operators/arithmetic.inl"
#include "simd/each_level.h"

namespace deblur {

template <class T>
void combine(double keep, PlaneView<T> to, double scale, PlaneView<const T> from, const Context& context) {
  context.forRows(to.width, to.height, [&](int begin, int end) {
    DEBLUR_DISPATCH(combineRows(static_cast<T>(keep), to, static_cast<T>(scale), from, begin, end));
  });
}

template <class T>
void addWeighted(PlaneView<const T> from, const T* columnWeights, const T* rowWeights, PlaneView<T> to) {
  DEBLUR_DISPATCH(addWeighted(from, columnWeights, rowWeights, to));
}

template <class T>
double dot(PlaneView<const T> a, PlaneView<const T> b, const Context& context) {
  const auto dotRow = [&](int y) -> double { DEBLUR_DISPATCH(dotRow(a.row(y), b.row(y), a.width)); };
  std::vector<double> sums(a.height);
  context.forRows(a.width, a.height, [&](int begin, int end) {
    for (int y = begin; y < end; ++y) sums[y] = dotRow(y);
  });
  return std::accumulate(sums.begin(), sums.end(), 0.0);
}

template <class T>
void applyPenalty(Penalty penalty, PlaneView<const T> x, PlaneView<T> to, const Context& context) {
  context.forRows(x.width, x.height,
                  [&](int begin, int end) { DEBLUR_DISPATCH(penaltyRows(penalty, x, to, begin, end)); });
}

template <class T>
void spread(PlaneView<const T> narrow, PlaneView<const double> kernel, PlaneView<T> wide) {
  DEBLUR_DISPATCH(addShifted<false>(narrow, kernel, wide));
}

template <class T>
void gather(PlaneView<const T> wide, PlaneView<const double> kernel, PlaneView<T> narrow) {
  DEBLUR_DISPATCH(addShifted<true>(wide, kernel, narrow));
}

#define DEBLUR_INSTANTIATE(T)                                                              \
  template void combine(double, PlaneView<T>, double, PlaneView<const T>, const Context&); \
  template void addWeighted(PlaneView<const T>, const T*, const T*, PlaneView<T>);         \
  template double dot(PlaneView<const T>, PlaneView<const T>, const Context&);             \
  template void applyPenalty(Penalty, PlaneView<const T>, PlaneView<T>, const Context&);   \
  template void spread(PlaneView<const T>, PlaneView<const double>, PlaneView<T>);         \
  template void gather(PlaneView<const T>, PlaneView<const double>, PlaneView<T>);
DEBLUR_INSTANTIATE(float)
DEBLUR_INSTANTIATE(double)

}  // namespace deblur
