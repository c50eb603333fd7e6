#pragma once

#include "solvers/band_errors.h"
#include "solvers/solver.h"

namespace deblur {

// Fills one row of one channel.
using RowSource = std::function<void(size_t channel, int y, float* row)>;
// Takes one finished row of one channel.
using RowSink = std::function<void(size_t channel, int y, const float* row)>;

struct Noisy {
  size_t colours;
  int width;
  int height;
  RowSource read;
};

// Shrinks the cosine transform of overlapping 8×8 patches, and averages the patches, trusting most those that kept
// least. Colour is shrunk as brightness and two differences. The planes wrap around.
//
// `thresholds` is the squared size at which a coefficient is about halved. A quarter of all patches is used, in
// staggered rows; which quarter follows from `phaseX` and `phaseY` modulo 4, so that passes can differ and tiles can
// agree.
void denoise(const Noisy& noisy, const Bands& thresholds, int phaseX, int phaseY, const RowSink& sink,
             const Context& context);

}  // namespace deblur
