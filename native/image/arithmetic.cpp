#include "image/arithmetic.h"

#include <numeric>

#define DEBLUR_KERNELS "image/arithmetic.inl"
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
double dot(const T* a, const T* b, int length) {
  DEBLUR_DISPATCH(dot(a, b, length));
}

template <class T>
double dot(PlaneView<const T> a, PlaneView<const T> b, const Context& context) {
  std::vector<double> sums(a.height);
  context.forRows(a.width, a.height, [&](int begin, int end) {
    for (int y = begin; y < end; ++y) sums[y] = dot(a.row(y), b.row(y), a.width);
  });
  return std::accumulate(sums.begin(), sums.end(), 0.0);
}

#define DEBLUR_INSTANTIATE(T)                                                              \
  template void combine(double, PlaneView<T>, double, PlaneView<const T>, const Context&); \
  template void addWeighted(PlaneView<const T>, const T*, const T*, PlaneView<T>);         \
  template double dot(const T*, const T*, int);                                            \
  template double dot(PlaneView<const T>, PlaneView<const T>, const Context&);
DEBLUR_INSTANTIATE(float)
DEBLUR_INSTANTIATE(double)

double meanOf(PlaneView<const float> plane) {
  const std::vector<float> ones(plane.width, 1);
  double sum = 0;
  for (int y = 0; y < plane.height; ++y) sum += dot(plane.row(y), ones.data(), plane.width);
  return sum / plane.width / plane.height;
}

}  // namespace deblur
