#include "operators/spectral.h"

#define DEBLUR_KERNELS "operators/spectral.inl"
#include "simd/each_level.h"

namespace deblur {

template <class T>
Plane<T> wrapKernel(const Fourier2d<T>& fourier, PlaneView<const double> kernel) {
  Plane<T> wrapped(std::min(kernel.width, fourier.width()), std::min(kernel.height, fourier.height()));
  const auto wrap = [](int index, int from, int to) {
    return foldIndex(index - from / 2 + to / 2, to, Boundary::periodic);
  };
  for (int y = 0; y < kernel.height; ++y) {
    T* row = wrapped.row(wrap(y, kernel.height, wrapped.height));
    for (int x = 0; x < kernel.width; ++x) row[wrap(x, kernel.width, wrapped.width)] += static_cast<T>(kernel.at(x, y));
  }
  return wrapped;
}

Plane<double> transferPower(PlaneView<const double> kernel, int size, const Context& context) {
  const Fourier2d<double> fourier(size, size);
  const Spectrum<double> transfer = transferFunction(fourier, kernel, context);
  Plane<double> power(fourier.columns(), size);
  fourier.forEachBin([&](int column, int row, size_t index) {
    power.at(column, row) = square(transfer.data()[index]) + square(transfer.data()[index + fourier.lanes()]);
  });
  return power;
}

template <class T>
void multiplySpectrum(T* values, const T* factors, size_t count, bool conjugate) {
  DEBLUR_DISPATCH(multiplySpectrum(values, factors, count, conjugate));
}

template <class T>
AxisTerms<T> laplacianTerms(const Fourier2d<T>& fourier) {
  return {fourier, secondDifference};
}

template <class T>
void solveStrip(const T* transfer, const AxisTerms<T>& laplacian, int strip, Penalty penalty, T* target, T* pull) {
  DEBLUR_DISPATCH(solveStrip(transfer, laplacian, strip, penalty, target, pull));
}

template <class T>
void divideStrip(const T* power, const AxisTerms<T>& laplacian, int strip, Penalty penalty, T* values) {
  DEBLUR_DISPATCH(divideStrip(power, laplacian, strip, penalty, values));
}

#define DEBLUR_INSTANTIATE(T)                                                                                          \
  template Plane<T> wrapKernel(const Fourier2d<T>&, PlaneView<const double>);                                          \
  template void multiplySpectrum(std::add_pointer_t<T>, const T*, size_t, bool);                                       \
  template AxisTerms<T> laplacianTerms(const Fourier2d<T>&);                                                           \
  template void solveStrip(const T*, const AxisTerms<T>&, int, Penalty, std::add_pointer_t<T>, std::add_pointer_t<T>); \
  template void divideStrip(const T*, const AxisTerms<T>&, int, Penalty, std::add_pointer_t<T>);
DEBLUR_INSTANTIATE(float)
DEBLUR_INSTANTIATE(double)

}  // namespace deblur
