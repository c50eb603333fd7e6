#include "fft/transform.h"

namespace deblur {

template <class T>
void transform(Domain domain, Direction direction, int rows, int columns, const T* input, T* output,
               const Context& context) {
  // Lanes run across rows and then across columns, so a thin array would fill them with padding.
  const Level level = std::min(rows, columns) < 4 ? Level::scalar : activeLevel();
  const Fourier2d<T> fourier(columns, rows, domain, level);
  const int rowLength = domain == Domain::real ? columns : 2 * columns;
  if (direction == Direction::forward) {
    fourier.forwardInterleaved({input, rowLength, rows, rowLength}, output, context);
  } else {
    fourier.inverseInterleaved(input, {output, rowLength, rows, rowLength}, context);
  }
}

template void transform(Domain, Direction, int, int, const float*, float*, const Context&);
template void transform(Domain, Direction, int, int, const double*, double*, const Context&);

}  // namespace deblur
