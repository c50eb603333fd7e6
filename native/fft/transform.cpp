#include "fft/line.h"

namespace deblur {
namespace {

template <class T>
void transformAs(Domain domain, Direction direction, int batch, int slices, int height, int columns,
                 const Samples& signal, const Samples& spectrum, const Context& context) {
  const int rows = slices * height;
  const int rowLength = domain == Domain::real ? columns : 2 * columns;
  const int spectrumLength = 2 * (domain == Domain::real ? columns / 2 + 1 : columns);
  const size_t allRows = static_cast<size_t>(batch) * rows;
  require(
      signal.type == spectrum.type && signal.size == allRows * rowLength && spectrum.size == allRows * spectrumLength,
      "the arrays must fit the shape");
  const PlaneView<T> signals{static_cast<T*>(signal.data), rowLength, batch * rows, rowLength};
  const PlaneView<T> spectra{static_cast<T*>(spectrum.data), spectrumLength, batch * rows, spectrumLength};
  const bool isForward = direction == Direction::forward;
  if (rows == 1 && foldsIntoLanes<T>(domain, columns)) {
    return transformLines<T>(domain, direction, columns, isForward ? signals : spectra, isForward ? spectra : signals,
                             context);
  }
  // Lanes run across rows and then across columns, so a thin array would fill them with padding.
  const Level level = std::min(rows > 1 ? rows : batch, columns) < 4 ? Level::scalar : activeLevel();
  const Fourier<T> fourier(columns, height, slices, domain, level);
  if (rows == 1 && batch > 1) return fourier.transformRows(direction, signals, spectra, context);
  context.forEach(batch, [&](size_t index) {
    const int each = static_cast<int>(index);
    if (isForward) return fourier.forwardInterleaved(signals.slice(each, batch), spectra.row(each * rows), context);
    fourier.inverseInterleaved(spectra.row(each * rows), signals.slice(each, batch), context);
  });
}

}  // namespace

void transform(Domain domain, Direction direction, int batch, int slices, int rows, int columns, const Samples& input,
               const OutputSamples& output, const Context& context) {
  require(std::min({batch, slices, rows, columns}) > 0 && 1.0 * batch * slices * rows <= 1 << 29,
          "a shape is out of range");
  const auto run = input.type == SampleType::float64 ? transformAs<double> : transformAs<float>;
  const bool isForward = direction == Direction::forward;
  run(domain, direction, batch, slices, rows, columns, isForward ? input : output, isForward ? output : input, context);
}

}  // namespace deblur
