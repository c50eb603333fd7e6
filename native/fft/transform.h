#pragma once

#include "fft/fourier2d.h"

namespace deblur {

// A transform between contiguous arrays in NumPy's layout. A 1-D transform is a single row.
template <class T>
void transform(Domain domain, Direction direction, int rows, int columns, const T* input, T* output,
               const Context& context);

}  // namespace deblur
