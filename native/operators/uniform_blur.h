#pragma once

#include "operators/spectral.h"

namespace deblur {

// One PSF, as a convolution around the window: diagonal in frequency.
template <class T>
class UniformBlur final : public Blur<T> {
 public:
  UniformBlur(PlaneView<const double> kernel, int width, int height, const Context& context)
      : fourier_(width, height),
        transfer_(transferFunction(fourier_, kernel, context)),
        laplacian_(laplacianTerms(fourier_)) {}

  void forward(PlaneView<const T> sharp, PlaneView<T> blurred, const Context& context) override {
    applyTransfer(fourier_, transfer_, false, sharp, blurred, context);
  }

  void adjoint(PlaneView<const T> blurred, PlaneView<T> sharp, const Context& context) override {
    applyTransfer(fourier_, transfer_, true, blurred, sharp, context);
  }

  void solve(PlaneView<const T> target, PlaneView<const T> pull, Penalty penalty, PlaneView<T> x, PlaneView<T> blurred,
             const Context& context) override {
    Spectrum<T> first = fourier_.makeSpectrum();
    Spectrum<T> second = fourier_.makeSpectrum();
    fourier_.forwardRows(target, first, context);
    fourier_.forwardRows(pull, second, context);
    fourier_.forEachStrip(context, [&](int strip) {
      fourier_.transformStrip(first.strip(strip), Direction::forward, context);
      fourier_.transformStrip(second.strip(strip), Direction::forward, context);
      solveStrip(transfer_.strip(strip), laplacian_, strip, penalty, first.strip(strip), second.strip(strip));
      fourier_.transformStrip(first.strip(strip), Direction::inverse, context);
      fourier_.transformStrip(second.strip(strip), Direction::inverse, context);
    });
    fourier_.inverseRows(first, blurred, context);
    fourier_.inverseRows(second, x, context);
  }

 private:
  Fourier2d<T> fourier_;
  Spectrum<T> transfer_;
  AxisTerms<T> laplacian_;
};

}  // namespace deblur
