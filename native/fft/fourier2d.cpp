#include "fft/fourier2d.h"

#include <cstring>

#include "fft/layout.h"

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
Fourier2d<T>::Fourier2d(int width, int height, Domain domain, Level level)
    : width_(width),
      height_(height),
      domain_(domain),
      level_(level),
      lanes_(laneCount(level, sizeof(T))),
      rowPlan_(fftPlan<T>(isPacked(domain, width) ? width / 2 : width)),
      columnPlan_(fftPlan<T>(height)) {}

// Calls step(top, count, values, scratch) for each batch of as many rows as there are lanes.
template <class T>
template <class Step>
void Fourier2d<T>::forEachRowBatch(int rows, const Context& context, const Step& step) const {
  const size_t valueCount = (static_cast<size_t>(rowPlan_->length) + 1) * 2 * lanes_;
  const size_t scratchCount = static_cast<size_t>(rowPlan_->scratchLength()) * 2 * lanes_;
  context.forRanges(rows, std::max(1, valuesPerTask / lanes_ / width_) * lanes_, [&](int begin, int end) {
    Buffer<T> values(valueCount + scratchCount);
    for (int top = begin; top < end; top += lanes_) {
      step(top, std::min(lanes_, end - top), values.data(), values.data() + valueCount);
    }
  });
}

template <class T>
void Fourier2d<T>::forwardRows(PlaneView<const T> signal, Spectrum<T>& spectrum, const Context& context) const {
  const LaneLayout<T> layout = laneLayout<T>(level_);
  const auto stripSize = static_cast<ptrdiff_t>(spectrum.stripSize());
  forEachRowBatch(signal.height, context, [&](int top, int count, T* values, T* scratch) {
    layout.rowsToLanes(signal.crop({0, top, signal.width, count}), laneSpacing(domain_, width_), values);
    transformLanes(level_, *rowPlan_, Direction::forward, values, scratch, context);
    if (isPacked(domain_, width_)) layout.unpackReal(*rowPlan_, values);
    layout.lanesToStrips(values, rowPlan_->position.data(), columns(),
                         {spectrum.data() + ptrdiff_t{2} * lanes_ * top, 2 * lanes_ * count, strips(), stripSize});
  });
}

template <class T>
void Fourier2d<T>::inverseRows(const Spectrum<T>& spectrum, PlaneView<T> signal, const Context& context) const {
  const LaneLayout<T> layout = laneLayout<T>(level_);
  const auto stripSize = static_cast<ptrdiff_t>(spectrum.stripSize());
  const auto scale = static_cast<T>(1.0 / width_ / height_);
  forEachRowBatch(height_, context, [&](int top, int count, T* values, T* scratch) {
    layout.stripsToLanes({spectrum.data() + ptrdiff_t{2} * lanes_ * top, 2 * lanes_ * count, strips(), stripSize},
                         rowPlan_->position.data(), columns(), values);
    if (isPacked(domain_, width_)) {
      layout.packReal(*rowPlan_, values);
    } else if (domain_ == Domain::real) {
      mirrorSpectrum(*rowPlan_, lanes_, values);
    }
    transformLanes(level_, *rowPlan_, Direction::inverse, values, scratch, context);
    layout.lanesToRows(values, laneSpacing(domain_, width_), scale, signal.crop({0, top, signal.width, count}));
  });
}

template <class T>
void Fourier2d<T>::forEachStrip(const Context& context, const StripStep& step) const {
  context.forRanges(strips(), std::max(1, valuesPerTask / 2 / lanes_ / height_), [&](int begin, int end) {
    for (int strip = begin; strip < end; ++strip) step(strip);
  });
}

template <class T>
void Fourier2d<T>::transformStrip(T* strip, Direction direction, const Context& context) const {
  if (height_ == 1) return;
  Buffer<T> scratch;
  if (columnPlan_->padded) scratch = Buffer<T>(static_cast<size_t>(columnPlan_->scratchLength()) * 2 * lanes_);
  transformLanes(level_, *columnPlan_, direction, strip, scratch.data(), context);
}

template <class T>
void Fourier2d<T>::forward(PlaneView<const T> signal, Spectrum<T>& spectrum, const Context& context) const {
  forwardRows(signal, spectrum, context);
  forEachStrip(context, [&](int strip) { transformStrip(spectrum.strip(strip), Direction::forward, context); });
}

template <class T>
void Fourier2d<T>::inverse(Spectrum<T>& spectrum, PlaneView<T> signal, const Context& context) const {
  forEachStrip(context, [&](int strip) { transformStrip(spectrum.strip(strip), Direction::inverse, context); });
  inverseRows(spectrum, signal, context);
}

template <class T>
void Fourier2d<T>::filter(PlaneView<const T> from, PlaneView<T> to, const std::function<void(int, T*)>& change,
                          const Context& context) const {
  Spectrum<T> spectrum = makeSpectrum();
  forwardRows(from, spectrum, context);
  forEachStrip(context, [&](int strip) {
    transformStrip(spectrum.strip(strip), Direction::forward, context);
    change(strip, spectrum.strip(strip));
    transformStrip(spectrum.strip(strip), Direction::inverse, context);
  });
  inverseRows(spectrum, to, context);
}

// Only the kernel's own rows are transformed; the others are zero.
template <class T>
Spectrum<T> Fourier2d<T>::kernelSpectrum(PlaneView<const T> kernel, const Context& context) const {
  Plane<T> rows(width_, kernel.height);
  for (int y = 0; y < kernel.height; ++y) {
    for (int x = 0; x < kernel.width; ++x) rows.at((x - kernel.width / 2 + width_) % width_, y) = kernel.at(x, y);
  }
  Spectrum<T> spectrum = makeSpectrum();
  forwardRows(rows, spectrum, context);
  const ptrdiff_t block = ptrdiff_t{2} * lanes_;
  forEachStrip(context, [&](int index) {
    T* strip = spectrum.strip(index);
    const ptrdiff_t above = block * (kernel.height / 2);
    const ptrdiff_t below = block * kernel.height - above;
    T* const wrapped = strip + block * height_ - above;
    std::rotate(strip, strip + above, strip + above + below);
    std::memmove(wrapped, strip + below, above * sizeof(T));
    std::fill(strip + below, wrapped, T{});
    transformStrip(strip, Direction::forward, context);
  });
  return spectrum;
}

template <class T>
void Fourier2d<T>::forwardInterleaved(PlaneView<const T> signal, T* spectrum, const Context& context) const {
  const LaneLayout<T> layout = laneLayout<T>(level_);
  const PlaneView<T> rows{spectrum, 2 * columns(), height_, ptrdiff_t{2} * columns()};
  Spectrum<T> work = makeSpectrum();
  forwardRows(signal, work, context);
  forEachStrip(context, [&](int strip) {
    const int left = 2 * lanes_ * strip;
    transformStrip(work.strip(strip), Direction::forward, context);
    layout.stripToRows(work.strip(strip), columnPlan_->position.data(),
                       rows.crop({left, 0, std::min(2 * lanes_, rows.width - left), height_}));
  });
}

template <class T>
void Fourier2d<T>::inverseInterleaved(const T* spectrum, PlaneView<T> signal, const Context& context) const {
  const LaneLayout<T> layout = laneLayout<T>(level_);
  const PlaneView<const T> rows{spectrum, 2 * columns(), height_, ptrdiff_t{2} * columns()};
  Spectrum<T> work = makeSpectrum();
  forEachStrip(context, [&](int strip) {
    const int left = 2 * lanes_ * strip;
    layout.rowsToStrip(rows.crop({left, 0, std::min(2 * lanes_, rows.width - left), height_}),
                       columnPlan_->position.data(), work.strip(strip));
    transformStrip(work.strip(strip), Direction::inverse, context);
  });
  inverseRows(work, signal, context);
}

template class Fourier2d<float>;
template class Fourier2d<double>;

}  // namespace deblur
