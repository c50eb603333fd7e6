#include "fft/fourier.h"

#include <numeric>

#include "fft/butterflies.h"

#define DEBLUR_KERNELS "fft/layout.inl"
#include "simd/each_level.h"

namespace deblur {
namespace {

// Enough work to be worth handing to another thread.
constexpr int valuesPerTask = 1 << 15;

// A real row of even length is transformed as a complex one of half that; one of odd length gets imaginary zeros.
bool isPacked(Domain domain, int width) { return domain == Domain::real && width % 2 == 0; }
int laneSpacing(Domain domain, int width) { return domain == Domain::real && width % 2 != 0 ? 2 : 1; }

// The negative frequencies of a real signal are the conjugates of the positive ones.
template <class T>
void mirrorSpectrum(const FftPlan<T>& plan, ptrdiff_t lanes, T* values) {
  std::fill_n(values + lanes, lanes, T{});
  for (int k = 1; 2 * k < plan.length; ++k) {
    const T* from = values + 2 * lanes * plan.position[k];
    T* to = values + 2 * lanes * plan.position[plan.length - k];
    std::copy_n(from, lanes, to);
    std::transform(from + lanes, from + 2 * lanes, to + lanes, std::negate<T>());
  }
}

}  // namespace

template <class T>
Fourier<T>::Fourier(int width, int height, int slices, Domain domain, Level level)
    : width_(width),
      height_(height),
      slices_(slices),
      domain_(domain),
      level_(level),
      lanes_(laneCount(level, sizeof(T))),
      rowPlan_(fftPlan<T>(isPacked(domain, width) ? width / 2 : width)),
      columnPlan_(fftPlan<T>(height)),
      slicePlan_(fftPlan<T>(slices)) {}

// As many rows as there are lanes, and the workspace to transform them.
template <class T>
struct Fourier<T>::Batch {
  int top = 0;
  int count = 0;
  Buffer<T> values;
  Buffer<T> scratch;
  Buffer<T> samples;

  PlaneView<T> plane(int width) { return {samples.data(), width, count, Plane<T>::strideFor(width)}; }
  template <class U>
  PlaneView<U> rowsOf(PlaneView<U> signal) const {
    return signal.crop({0, top, signal.width, count});
  }
};

template <class T>
void Fourier<T>::forEachRowBatch(int rows, bool withPlane, const Context& context,
                                 const std::function<void(Batch&)>& step) const {
  const size_t block = size_t{2} * lanes_;
  context.forRanges(rows, std::max(1, valuesPerTask / lanes_ / width_) * lanes_, [&](int begin, int end) {
    Batch batch;
    batch.values = Buffer<T>(block * (rowPlan_->length + 1));
    if (rowPlan_->padded) batch.scratch = Buffer<T>(block * rowPlan_->scratchLength());
    if (withPlane) batch.samples = Buffer<T>(static_cast<size_t>(Plane<T>::strideFor(width_)) * lanes_);
    for (int top = begin; top < end; top += lanes_) {
      batch.top = top;
      batch.count = std::min(lanes_, end - top);
      step(batch);
    }
  });
}

template <class T>
void Fourier<T>::forwardBatch(Batch& batch, PlaneView<const T> rows, Spectrum<T>& spectrum,
                              const Context& context) const {
  T* values = batch.values.data();
  DEBLUR_CALL_AT(level_, rowsToLanes(rows, laneSpacing(domain_, width_), values));
  transformLanes(level_, *rowPlan_, Direction::forward, values, batch.scratch.data(), context);
  if (isPacked(domain_, width_)) DEBLUR_CALL_AT(level_, convertReal<false>(*rowPlan_, values));
  DEBLUR_CALL_AT(level_, lanesToStrips(values, rowPlan_->position.data(), columns(),
                                       spectrum.blocks(batch.top, batch.count, lanes_)));
}

template <class T>
void Fourier<T>::inverseBatch(Batch& batch, const Spectrum<T>& spectrum, PlaneView<T> rows,
                              const Context& context) const {
  T* values = batch.values.data();
  DEBLUR_CALL_AT(level_, stripsToLanes<T>(spectrum.blocks(batch.top, batch.count, lanes_), rowPlan_->position.data(),
                                          columns(), values));
  if (isPacked(domain_, width_)) {
    DEBLUR_CALL_AT(level_, convertReal<true>(*rowPlan_, values));
  } else if (domain_ == Domain::real) {
    mirrorSpectrum(*rowPlan_, lanes_, values);
  }
  transformLanes(level_, *rowPlan_, Direction::inverse, values, batch.scratch.data(), context);
  DEBLUR_CALL_AT(level_, lanesToRows(values, laneSpacing(domain_, width_),
                                     static_cast<T>(1.0 / width_ / height_ / slices_), rows));
}

template <class T>
void Fourier<T>::forwardRows(PlaneView<const T> signal, Spectrum<T>& spectrum, const Context& context) const {
  forEachRowBatch(signal.height, false, context,
                  [&](Batch& batch) { forwardBatch(batch, batch.rowsOf(signal), spectrum, context); });
}

template <class T>
void Fourier<T>::inverseRows(const Spectrum<T>& spectrum, PlaneView<T> signal, const Context& context, int top) const {
  forEachRowBatch(signal.height, false, context, [&](Batch& batch) {
    const PlaneView<T> rows = batch.rowsOf(signal);
    batch.top += top;
    inverseBatch(batch, spectrum, rows, context);
  });
}

template <class T>
void Fourier<T>::forEachStrip(const Context& context, const StripStep& step) const {
  context.forRanges(strips(), std::max(1, valuesPerTask / 2 / lanes_ / rows()), [&](int begin, int end) {
    for (int strip = begin; strip < end; ++strip) step(strip);
  });
}

template <class T>
void Fourier<T>::transformStrip(T* strip, Direction direction, const Context& context) const {
  const Depth all{0, slices_};
  transformColumns(strip, all, direction, context);
  if (slices_ == 1) return;
  changeLines(
      strip, all, all, [&](int, T* line) { transformLine(line, direction, context); }, context);
}

template <class T>
void Fourier<T>::transformColumns(T* strip, Depth depth, Direction direction, const Context& context) const {
  const size_t block = size_t{2} * lanes_;
  Buffer<T> scratch;
  if (columnPlan_->padded) scratch = Buffer<T>(block * columnPlan_->scratchLength());
  for (int z = depth.front; z < depth.front + depth.slices && height_ > 1; ++z) {
    transformLanes(level_, *columnPlan_, direction, strip + block * height_ * z, scratch.data(), context);
  }
}

// A line's blocks lie a slice apart, so a few lines are gathered at once.
template <class T>
void Fourier<T>::changeLines(T* strip, Depth in, Depth out, const LineChange& change, const Context& context) const {
  constexpr int linesAtOnce = 4;
  const ptrdiff_t block = ptrdiff_t{2} * lanes_;
  Buffer<T> values(block * slices_ * linesAtOnce);
  for (int top = 0; top < height_; top += linesAtOnce) {
    context.check();
    const int count = std::min(linesAtOnce, height_ - top);
    const auto spread = [&](Depth part) {
      return PlaneView<T>{strip + block * (top + ptrdiff_t{height_} * part.front), count, part.slices, block * height_};
    };
    const auto gathered = [&](Depth part) {
      return PlaneView<T>{values.data() + block * part.front, part.slices, count, block * slices_};
    };
    DEBLUR_CALL_AT(level_, transposeBlocks<T>(spread(in), gathered(in)));
    for (int y = 0; y < count; ++y) {
      T* const line = values.data() + block * slices_ * y;
      std::fill(line, line + block * in.front, T{});
      std::fill(line + block * (in.front + in.slices), line + block * slices_, T{});
      change(top + y, line);
    }
    DEBLUR_CALL_AT(level_, transposeBlocks<T>(gathered(out), spread(out)));
  }
}

template <class T>
void Fourier<T>::transformLine(T* line, Direction direction, const Context& context) const {
  Buffer<T> scratch;
  if (slicePlan_->padded) scratch = Buffer<T>(size_t{2} * lanes_ * slicePlan_->scratchLength());
  transformLanes(level_, *slicePlan_, direction, line, scratch.data(), context);
}

template <class T>
std::vector<int> Fourier<T>::rowPositions() const {
  std::vector<int> positions(rows());
  for (int row = 0; row < rows(); ++row) positions[row] = rowPosition(row % height_, row / height_);
  return positions;
}

template <class T>
void Fourier<T>::forward(PlaneView<const T> signal, Spectrum<T>& spectrum, const Context& context) const {
  forwardRows(signal, spectrum, context);
  forEachStrip(context, [&](int strip) { transformStrip(spectrum.strip(strip), Direction::forward, context); });
}

template <class T>
void Fourier<T>::inverse(Spectrum<T>& spectrum, PlaneView<T> signal, const Context& context) const {
  forEachStrip(context, [&](int strip) { transformStrip(spectrum.strip(strip), Direction::inverse, context); });
  inverseRows(spectrum, signal, context);
}

template <class T>
void Fourier<T>::changeStrips(Spectrum<T>& spectrum, const StripChange& change, const Context& context) const {
  forEachStrip(context, [&](int strip) {
    transformStrip(spectrum.strip(strip), Direction::forward, context);
    change(strip, spectrum.strip(strip));
    transformStrip(spectrum.strip(strip), Direction::inverse, context);
  });
}

template <class T>
void Fourier<T>::filter(PlaneView<const T> from, PlaneView<T> to, const StripChange& change,
                        const Context& context) const {
  Spectrum<T> spectrum = makeSpectrum();
  forwardRows(from, spectrum, context);
  changeStrips(spectrum, change, context);
  inverseRows(spectrum, to, context);
}

template <class T>
void Fourier<T>::filter(const RowStream& read, const RowStream& write, const StripChange& change,
                        const Context& context) const {
  Spectrum<T> spectrum = makeSpectrum();
  forEachRowBatch(rows(), true, context, [&](Batch& batch) {
    read(batch.top, batch.plane(width_));
    forwardBatch(batch, batch.plane(width_), spectrum, context);
  });
  changeStrips(spectrum, change, context);
  streamRows(spectrum, write, context);
}

template <class T>
void Fourier<T>::streamRows(const Spectrum<T>& spectrum, const RowStream& write, const Context& context) const {
  forEachRowBatch(rows(), true, context, [&](Batch& batch) {
    inverseBatch(batch, spectrum, batch.plane(width_), context);
    write(batch.top, batch.plane(width_));
  });
}

template <class T>
void Fourier<T>::changeSlices(Spectrum<T>& spectrum, Depth in, const StripChange& change, Depth out,
                              const Context& context) const {
  forEachStrip(context, [&](int strip) {
    transformColumns(spectrum.strip(strip), in, Direction::forward, context);
    change(strip, spectrum.strip(strip));
    transformColumns(spectrum.strip(strip), out, Direction::inverse, context);
  });
}

template <class T>
void Fourier<T>::filterSlices(PlaneView<const T> from, PlaneView<T> to, const StripChange& change,
                              const Context& context) const {
  Spectrum<T> spectrum = makeSpectrum();
  forwardRows(from, spectrum, context);
  changeSlices(spectrum, {0, slices_}, change, {0, slices_}, context);
  inverseRows(spectrum, to, context);
}

template <class T>
void Fourier<T>::filterTwice(PlaneView<const T> from, const StripChange& first, Depth kept, const RowStream& between,
                             const StripChange& second, const RowStream& write, const Context& context) const {
  const Depth all{0, slices_};
  Spectrum<T> spectrum = makeSpectrum();
  forwardRows(from, spectrum, context);
  changeSlices(spectrum, all, first, kept, context);
  forEachRowBatch(kept.slices * height_, true, context, [&](Batch& batch) {
    batch.top += kept.front * height_;
    inverseBatch(batch, spectrum, batch.plane(width_), context);
    between(batch.top, batch.plane(width_));
    forwardBatch(batch, batch.plane(width_), spectrum, context);
  });
  changeSlices(spectrum, kept, second, all, context);
  streamRows(spectrum, write, context);
}

template <class T>
Spectrum<T> Fourier<T>::kernelRows(PlaneView<const T> kernel, const Context& context) const {
  Plane<T> rows(width_, kernel.height);
  for (int y = 0; y < kernel.height; ++y) {
    for (int x = 0; x < kernel.width; ++x) rows.at((x - kernel.width / 2 + width_) % width_, y) = kernel.at(x, y);
  }
  Spectrum<T> spectrum(strips(), kernel.height, lanes_);
  forwardRows(rows, spectrum, context);
  return spectrum;
}

template <class T>
void Fourier<T>::kernelStrip(const Spectrum<T>& rows, int kernelSlices, int strip, T* values,
                             const Context& context) const {
  const size_t block = size_t{2} * lanes_;
  const size_t length = rows.stripSize() / kernelSlices;
  const size_t above = length / block / 2 * block;
  std::fill_n(values, block * height_ * slices_, T{});
  for (int z = 0; z < kernelSlices; ++z) {
    const T* from = rows.strip(strip) + length * z;
    T* const to = values + block * height_ * ((z - kernelSlices / 2 + slices_) % slices_);
    std::copy(from + above, from + length, to);
    std::copy_n(from, above, to + block * height_ - above);
  }
  transformStrip(values, Direction::forward, context);
}

template <class T>
Spectrum<T> Fourier<T>::kernelSpectrum(PlaneView<const T> kernel, const Context& context, int kernelSlices) const {
  const Spectrum<T> rows = kernelRows(kernel, context);
  Spectrum<T> spectrum = makeSpectrum();
  forEachStrip(context, [&](int strip) { kernelStrip(rows, kernelSlices, strip, spectrum.strip(strip), context); });
  return spectrum;
}

template <class T>
void Fourier<T>::forwardInterleaved(PlaneView<const T> signal, T* spectrum, const Context& context) const {
  const PlaneView<T> rows{spectrum, 2 * columns(), height_ * slices_, ptrdiff_t{2} * columns()};
  const std::vector<int> positions = rowPositions();
  Spectrum<T> work = makeSpectrum();
  forwardRows(signal, work, context);
  forEachStrip(context, [&](int strip) {
    const int left = 2 * lanes_ * strip;
    transformStrip(work.strip(strip), Direction::forward, context);
    DEBLUR_CALL_AT(level_, stripToRows<T>(work.strip(strip), positions.data(),
                                          rows.crop({left, 0, std::min(2 * lanes_, rows.width - left), rows.height})));
  });
}

template <class T>
void Fourier<T>::inverseInterleaved(const T* spectrum, PlaneView<T> signal, const Context& context) const {
  const PlaneView<const T> rows{spectrum, 2 * columns(), height_ * slices_, ptrdiff_t{2} * columns()};
  const std::vector<int> positions = rowPositions();
  Spectrum<T> work = makeSpectrum();
  forEachStrip(context, [&](int strip) {
    const int left = 2 * lanes_ * strip;
    DEBLUR_CALL_AT(level_, rowsToStrip(rows.crop({left, 0, std::min(2 * lanes_, rows.width - left), rows.height}),
                                       positions.data(), work.strip(strip)));
    transformStrip(work.strip(strip), Direction::inverse, context);
  });
  inverseRows(work, signal, context);
}

template <class T>
void Fourier<T>::transformRows(Direction direction, PlaneView<T> signals, PlaneView<T> spectra,
                               const Context& context) const {
  std::vector<int> inOrder(lanes_);
  std::iota(inOrder.begin(), inOrder.end(), 0);
  forEachRowBatch(signals.height, false, context, [&](Batch& batch) {
    const PlaneView<T> own = batch.rowsOf(signals);
    const PlaneView<T> ownSpectra = batch.rowsOf(spectra);
    const auto columnsOf = [&](int strip) {
      return ownSpectra.crop(intersect({2 * lanes_ * strip, 0, 2 * lanes_, batch.count}, ownSpectra.bounds()));
    };
    Spectrum<T> work(strips(), batch.count, lanes_);
    batch.top = 0;
    if (direction == Direction::forward) {
      forwardBatch(batch, own, work, context);
      for (int strip = 0; strip < strips(); ++strip)
        DEBLUR_CALL_AT(level_, stripToRows<T>(work.strip(strip), inOrder.data(), columnsOf(strip)));
    } else {
      for (int strip = 0; strip < strips(); ++strip)
        DEBLUR_CALL_AT(level_, rowsToStrip<T>(columnsOf(strip), inOrder.data(), work.strip(strip)));
      inverseBatch(batch, work, own, context);
    }
  });
}

template class Fourier<float>;
template class Fourier<double>;

}  // namespace deblur
