#pragma once

#include "image/image.h"

namespace deblur {

// Ayers and Dainty, "Iterative blind deconvolution method and its applications", for g = h ∗ f. Each round sets
//
//   F′ = (H*·G + μ·F) / (|H|² + μ)       H′ = (Σ F*·G + ν·H) / (Σ|F|² + ν), summed over the colours,
//
// and imposes non-negativity and the support after each. `psf` is the start. Returns ‖g − h ∗ f‖ / ‖g‖ for each round,
// and writes `psf` and the colours of `result` as they were when that was least.
DEBLUR_OPERATION std::vector<double> ayersDainty(const ImageView& image, double unit, PlaneView<const uint8_t> support,
                                                 int rounds, PlaneView<double> psf, const OutputImage& result,
                                                 const Context& context);

}  // namespace deblur
