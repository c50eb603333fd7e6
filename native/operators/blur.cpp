#include "operators/spectral.h"

#include "operators/strips.h"

namespace deblur {

// One PSF, as a convolution around the window: diagonal in frequency.
template <class T>
class UniformBlur final : public Blur<T> {
 public:
  UniformBlur(const KernelField& field, const Window& window, const Context& context)
      : fourier_(window.area.width, window.area.height, window.depth.slices),
        transfer_(transferFunction(fourier_, field.kernel(0, 0), context, field.depth())),
        laplacian_(fourier_, secondDifference) {}

  void forward(PlaneView<const T> sharp, PlaneView<T> blurred, const Context& context) override {
    applyTransfer(fourier_, transfer_, false, sharp, blurred, context);
  }

  void adjoint(PlaneView<const T> blurred, PlaneView<T> sharp, const Context& context) override {
    applyTransfer(fourier_, transfer_, true, blurred, sharp, context);
  }

  void backProject(PlaneView<const T> sharp, Depth seen, const typename Blur<T>::RowStream& change,
                   const typename Blur<T>::RowStream& take, const Context& context) override {
    require(fourier_.slices() == 1, "a volume must have its own kind of blur");
    fourier_.filterTwice(sharp, multiplyBy(transfer_, false), seen, change, multiplyBy(transfer_, true), take, context);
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
      DEBLUR_CALL(
          solveStrip(transfer_.strip(strip), laplacian_, strip, penalty, first.strip(strip), second.strip(strip)));
      fourier_.transformStrip(first.strip(strip), Direction::inverse, context);
      fourier_.transformStrip(second.strip(strip), Direction::inverse, context);
    });
    fourier_.inverseRows(first, blurred, context);
    fourier_.inverseRows(second, x, context);
  }

 private:
  Fourier<T> fourier_;
  Spectrum<T> transfer_;
  AxisTerms<T> laplacian_;
};

template <class T>
std::unique_ptr<Blur<T>> makeUniformBlur(const KernelField& field, const Window& window, const Context& context) {
  return std::make_unique<UniformBlur<T>>(field, window, context);
}

template <class T>
std::unique_ptr<Blur<T>> makeBlur(const KernelField& field, const Window& window, const Context& context) {
  if (!field.isUniform()) return makeVaryingBlur<T>(field, window, context);
  if (window.depth.slices > 1) return makeVolumeBlur<T>(field, window, context);
  return makeUniformBlur<T>(field, window, context);
}

template std::unique_ptr<Blur<float>> makeUniformBlur(const KernelField&, const Window&, const Context&);
template std::unique_ptr<Blur<double>> makeUniformBlur(const KernelField&, const Window&, const Context&);
template std::unique_ptr<Blur<float>> makeBlur(const KernelField&, const Window&, const Context&);
template std::unique_ptr<Blur<double>> makeBlur(const KernelField&, const Window&, const Context&);

}  // namespace deblur
