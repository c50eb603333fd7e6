#pragma once

#include "restore/deconvolve.h"

namespace deblur {

// Q = H* / (|H|² + 1/SNR) up to the cut-off, and 0 beyond. The mean is outside the model and passes as 1 / H(0).
struct WienerFilter {
  std::vector<double> noiseToSignal;  // 1/SNR at even steps of radial frequency from 0 to √½; one value if constant
  double cutoff = 1;
};

// The textbook filter, on the whole picture at once. The result may be the picture itself.
void periodicWiener(const Problem& problem, const WienerFilter& filter, const ImageView& result,
                    const Context& context);

// First continues the data past the frame, and under hidden or clipped pixels, with what the blur makes likely there.
void wiener(const Problem& problem, const WienerFilter& filter, const ImageView& result, const Context& context);

}  // namespace deblur
