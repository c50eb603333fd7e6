#pragma once

#include "fft/fourier2d.h"
#include "image/image.h"

namespace deblur {

// A transform between contiguous arrays in NumPy's layout. A 1-D transform is a single row.
DEBLUR_OPERATION void transform(Domain domain, Direction direction, int rows, int columns, const Samples& input,
                                const OutputSamples& output, const Context& context);

}  // namespace deblur
