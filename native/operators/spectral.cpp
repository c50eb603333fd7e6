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

template Plane<float> wrapKernel(const Fourier2d<float>&, PlaneView<const double>);
template Plane<double> wrapKernel(const Fourier2d<double>&, PlaneView<const double>);
template void multiplySpectrum(float*, const float*, size_t, bool);
template void multiplySpectrum(double*, const double*, size_t, bool);

}  // namespace deblur
