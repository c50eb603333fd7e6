#include "fft/complex.h"
#include "operators/spectral.h"

#define DEBLUR_KERNELS "operators/volume_blur.inl"
#include "simd/each_level.h"

namespace deblur {
namespace {

// The share of a layer in the PSF of a source in this slice of the frame.
double shareOfLayer(const KernelField& field, int layer, int slice) {
  if (!field.layerAt) return 1;
  const std::vector<double>& at = *field.layerAt;
  const int other = slice < at[layer] ? layer - 1 : layer + 1;
  if (other < 0 || other == field.layers()) return 1;
  return std::max(0.0, (at[other] - slice) / (at[other] - at[layer]));
}

// The PSF of a volume, as H·x = Σ layer ∗ (weight·x) with weights that follow the depth alone (Preza and Conchello,
// "Depth-variant maximum-likelihood restoration for three-dimensional fluorescence microscopy"). So all layers share
// the transforms of the slices, and each line along the depth is filtered while it is in the cache.
template <class T>
class VolumeBlur final : public Blur<T> {
 public:
  VolumeBlur(const KernelField& field, const Window& window, const Context& context)
      : field_(field),
        window_(window),
        fourier_(window.area.width, window.area.height, window.depth.slices),
        lineSize_(size_t{2} * fourier_.lanes() * fourier_.slices()),
        all_{0, fourier_.slices()} {
    for (int layer = 0; layer < field.layers(); ++layer) {
      std::vector<T> weights;
      for (int z = window.depth.front; z < window.depth.front + window.depth.slices; ++z) {
        const int slice = window.wraps ? foldIndex(z, window.frameSlices, Boundary::periodic) : z;
        weights.push_back(static_cast<T>(shareOfLayer(field, layer, slice)));
      }
      if (*std::max_element(weights.begin(), weights.end()) > 0)
        layers_.push_back({std::move(weights), linesOf(field.kernel(layer), context)});
    }
  }

  void forward(PlaneView<const T> sharp, PlaneView<T> blurred, const Context& context) override {
    fourier_.filterSlices(sharp, blurred, alongDepth(all_, false, all_, context), context);
  }

  void adjoint(PlaneView<const T> blurred, PlaneView<T> sharp, const Context& context) override {
    fourier_.filterSlices(blurred, sharp, alongDepth(all_, true, all_, context), context);
  }

  void backProject(PlaneView<const T> sharp, Depth seen, const typename Blur<T>::RowStream& change,
                   const typename Blur<T>::RowStream& take, const Context& context) override {
    fourier_.filterTwice(sharp, alongDepth(all_, false, seen, context), seen, change,
                         alongDepth(seen, true, all_, context), take, context);
  }

  void solve(PlaneView<const T> target, PlaneView<const T> pull, Penalty penalty, PlaneView<T> x, PlaneView<T> blurred,
             const Context& context) override {
    require(field_.layers() == 1, "a blur that changes with depth must not be solved for");
    if (!diagonal_) diagonal_ = makeUniformBlur<T>(field_, window_, context);
    diagonal_->solve(target, pull, penalty, x, blurred, context);
  }

 private:
  struct Layer {
    std::vector<T> weights;
    Spectrum<T> transfer;  // each strip holds its lines, one after another
  };

  Spectrum<T> linesOf(PlaneView<const double> kernel, const Context& context) const {
    const Spectrum<T> rows = fourier_.kernelRows(wrapKernel(fourier_, kernel, field_.depth()), context);
    Spectrum<T> lines = fourier_.makeSpectrum();
    fourier_.forEachStrip(context, [&](int strip) {
      Buffer<T> spread(lines.stripSize());
      fourier_.kernelStrip(rows, std::min(field_.depth(), fourier_.slices()), strip, spread.data(), context);
      const auto keep = [&](int block, T* line) {
        std::copy_n(line, lineSize_, lines.strip(strip) + lineSize_ * block);
      };
      fourier_.changeLines(spread.data(), all_, {0, 0}, keep, context);
    });
    return lines;
  }

  typename Fourier<T>::StripChange alongDepth(Depth in, bool isAdjoint, Depth out, const Context& context) const {
    return [this, in, isAdjoint, out, &context](int strip, T* values) {
      Buffer<T> work(2 * lineSize_);
      const auto filter = [&](int block, T* line) {
        const size_t offset = layers_[0].transfer.stripSize() * strip + lineSize_ * block;
        if (layers_.size() > 1) return filterByLayers(line, offset, isAdjoint, work.data(), context);
        fourier_.transformLine(line, Direction::forward, context);
        multiplySpectrum(line, layers_[0].transfer.data() + offset, lineSize_, isAdjoint);
        fourier_.transformLine(line, Direction::inverse, context);
      };
      fourier_.changeLines(values, in, out, filter, context);
    };
  }

  void filterByLayers(T* line, size_t offset, bool isAdjoint, T* work, const Context& context) const {
    T* const source = work;
    T* const part = work + lineSize_;
    if (isAdjoint) fourier_.transformLine(line, Direction::forward, context);
    std::copy_n(line, lineSize_, source);
    std::fill_n(line, lineSize_, T{});
    for (const Layer& layer : layers_) {
      if (isAdjoint) {
        std::copy_n(source, lineSize_, part);
        multiplySpectrum(part, layer.transfer.data() + offset, lineSize_, true);
        fourier_.transformLine(part, Direction::inverse, context);
        DEBLUR_CALL(weighLine(part, layer.weights, part));
      } else {
        DEBLUR_CALL(weighLine(source, layer.weights, part));
        fourier_.transformLine(part, Direction::forward, context);
        multiplySpectrum(part, layer.transfer.data() + offset, lineSize_, false);
      }
      DEBLUR_CALL(addLine(part, lineSize_, line));
    }
    if (!isAdjoint) fourier_.transformLine(line, Direction::inverse, context);
  }

  KernelField field_;
  Window window_;
  Fourier<T> fourier_;
  size_t lineSize_;
  Depth all_;
  std::vector<Layer> layers_;          // those that have weight in the window
  std::unique_ptr<Blur<T>> diagonal_;  // made by the first solve
};

}  // namespace

template <class T>
std::unique_ptr<Blur<T>> makeVolumeBlur(const KernelField& field, const Window& window, const Context& context) {
  return std::make_unique<VolumeBlur<T>>(field, window, context);
}

template std::unique_ptr<Blur<float>> makeVolumeBlur(const KernelField&, const Window&, const Context&);
template std::unique_ptr<Blur<double>> makeVolumeBlur(const KernelField&, const Window&, const Context&);

}  // namespace deblur
