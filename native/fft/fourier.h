#pragma once

#include "fft/plan.h"
#include "fft/spectrum.h"
#include "image/image.h"

namespace deblur {

// A complex signal has interleaved parts, and a plane of it is twice as wide as the transform.
enum class Domain { real, complex };

// The transform of a plane or a volume of one size, with NumPy's sign and scale. A real signal has width / 2 + 1
// columns of frequencies. The rows of a volume are those of all its slices; see Depth. It holds only plans, so it is
// cheap to make, and threads may share it.
template <class T>
class Fourier {
 public:
  using StripStep = std::function<void(int strip)>;
  using StripChange = std::function<void(int strip, T* values)>;
  using LineChange = std::function<void(int block, T* line)>;
  // Fills, or takes, a few rows of the signal from `top` on.
  using RowStream = std::function<void(int top, PlaneView<T> rows)>;

  Fourier(int width, int height, Domain domain = Domain::real, Level level = activeLevel())
      : Fourier(width, height, 1, domain, level) {}
  Fourier(int width, int height, int slices, Domain domain = Domain::real, Level level = activeLevel());

  int width() const { return width_; }
  int height() const { return height_; }
  int slices() const { return slices_; }
  int rows() const { return height_ * slices_; }
  int columns() const { return domain_ == Domain::real ? width_ / 2 + 1 : width_; }
  int lanes() const { return lanes_; }
  int strips() const { return (columns() + lanes_ - 1) / lanes_; }
  // The block of a strip that holds a row of frequencies.
  int rowPosition(int row, int slice = 0) const {
    return slicePlan_->position[slice] * height_ + columnPlan_->position[row];
  }

  // Uninitialised.
  Spectrum<T> makeSpectrum() const { return {strips(), rows(), lanes_}; }

  void forward(PlaneView<const T> signal, Spectrum<T>& spectrum, const Context& context) const;
  Spectrum<T> forward(PlaneView<const T> signal, const Context& context) const {
    Spectrum<T> spectrum = makeSpectrum();
    forward(signal, spectrum, context);
    return spectrum;
  }
  // Uses the spectrum up.
  void inverse(Spectrum<T>& spectrum, PlaneView<T> signal, const Context& context) const;

  // The spectrum of a kernel no larger than the transform, with its origin in its middle, rounded down.
  Spectrum<T> kernelSpectrum(PlaneView<const T> kernel, const Context& context, int kernelSlices = 1) const;

  // The same in two steps, for a caller that needs each strip once: the first is as small as the kernel is low.
  Spectrum<T> kernelRows(PlaneView<const T> kernel, const Context& context) const;
  void kernelStrip(const Spectrum<T>& rows, int kernelSlices, int strip, T* values, const Context& context) const;

  // Transforms, calls change(strip, values) on each strip while it is in the cache, and transforms back.
  // `from` and `to` may be the same.
  void filter(PlaneView<const T> from, PlaneView<T> to, const StripChange& change, const Context& context) const;
  // The same for a signal that is never held as a plane, which saves two passes over memory.
  void filter(const RowStream& read, const RowStream& write, const StripChange& change, const Context& context) const;

  // A filter whose change gets each slice transformed alone, and sees to the depth itself.
  void filterSlices(PlaneView<const T> from, PlaneView<T> to, const StripChange& change, const Context& context) const;
  // Two of those, and between them a change of the signal, which is never held as a plane. There only the slices `kept`
  // are transformed: the first change need write no others, and the second must take them as 0.
  void filterTwice(PlaneView<const T> from, const StripChange& first, Depth kept, const RowStream& between,
                   const StripChange& second, const RowStream& write, const Context& context) const;

  // The two halves of each transform, for work like filter() on several spectra at once:
  // forwardRows, then forEachStrip with transformStrip inside, then inverseRows.
  void forwardRows(PlaneView<const T> signal, Spectrum<T>& spectrum, const Context& context) const;
  // A signal with fewer rows gets those from `top` on.
  void inverseRows(const Spectrum<T>& spectrum, PlaneView<T> signal, const Context& context, int top = 0) const;
  void forEachStrip(const Context& context, const StripStep& step) const;
  void transformStrip(T* strip, Direction direction, const Context& context) const;

  // A line is the blocks at one place of a strip's slices, side by side. This calls change(block, line) for each, with
  // zeros outside the slices `in`, and puts back those of `out`.
  void changeLines(T* strip, Depth in, Depth out, const LineChange& change, const Context& context) const;
  void transformLine(T* line, Direction direction, const Context& context) const;

  // The same transforms with the spectrum as NumPy holds it: row-major and interleaved.
  void forwardInterleaved(PlaneView<const T> signal, T* spectrum, const Context& context) const;
  void inverseInterleaved(const T* spectrum, PlaneView<T> signal, const Context& context) const;

  // The same for each of many signals of one row, which fill the lanes together. The transform's height is 1.
  void transformRows(Direction direction, PlaneView<T> signals, PlaneView<T> spectra, const Context& context) const;

  // Calls visit(column, row, index) for each frequency of a plane's strip, or of all. The real part is at `index` in
  // the spectrum's data and the imaginary part lanes() further. Rows past height / 2 are negative frequencies.
  template <class Visit>
  void forEachBin(int strip, const Visit& visit) const {
    const int first = strip * lanes_;
    const int count = std::min(lanes_, columns() - first);
    for (int row = 0; row < height_; ++row) {
      const size_t block = (static_cast<size_t>(strip) * height_ + columnPlan_->position[row]) * 2 * lanes_;
      for (int lane = 0; lane < count; ++lane) visit(first + lane, row, block + lane);
    }
  }
  template <class Visit>
  void forEachBin(const Visit& visit) const {
    for (int strip = 0; strip < strips(); ++strip) forEachBin(strip, visit);
  }

  // In cycles per pixel.
  double frequencyX(int column) const { return (2 * column > width_ ? column - width_ : column) / double(width_); }
  double frequencyY(int row) const { return (2 * row > height_ ? row - height_ : row) / double(height_); }
  double frequencyZ(int slice) const { return (2 * slice > slices_ ? slice - slices_ : slice) / double(slices_); }

 private:
  struct Batch;
  void forEachRowBatch(int rows, bool withPlane, const Context& context, const std::function<void(Batch&)>& step) const;
  void forwardBatch(Batch& batch, PlaneView<const T> rows, Spectrum<T>& spectrum, const Context& context) const;
  void inverseBatch(Batch& batch, const Spectrum<T>& spectrum, PlaneView<T> rows, const Context& context) const;
  void changeStrips(Spectrum<T>& spectrum, const StripChange& change, const Context& context) const;
  void streamRows(const Spectrum<T>& spectrum, const RowStream& write, const Context& context) const;
  void transformColumns(T* strip, Depth depth, Direction direction, const Context& context) const;
  void changeSlices(Spectrum<T>& spectrum, Depth in, const StripChange& change, Depth out,
                    const Context& context) const;
  std::vector<int> rowPositions() const;

  int width_;
  int height_;
  int slices_;
  Domain domain_;
  Level level_;
  int lanes_;
  std::shared_ptr<const FftPlan<T>> rowPlan_;
  std::shared_ptr<const FftPlan<T>> columnPlan_;
  std::shared_ptr<const FftPlan<T>> slicePlan_;
};

// A transform between contiguous arrays in NumPy's layout. A 1-D transform is a single row. The arrays hold `batch`
// signals, one after another.
DEBLUR_OPERATION void transform(Domain domain, Direction direction, int batch, int slices, int rows, int columns,
                                const Samples& input, const OutputSamples& output, const Context& context);

}  // namespace deblur
