#pragma once

#include "image/image.h"

namespace deblur {

// How a picture is sampled along each axis. Input pixels are squares of even colour, mirrored past the frame, and
// output pixel i is centred (i + ½)·spacing from the frame's edge. An axis with one output pixel takes the plain mean.
struct Sampler {
  double spacing = 1;
  double reach = 0.5;
  std::vector<double> runningIntegral;  // of the aperture, at even steps from −reach to reach
  std::vector<double> equalizer;        // an odd number of taps, one output pixel apart
};

// With alpha, colours are weighted by it and it is sampled too; `fullAlpha` is its level when opaque. No colour of the
// result exceeds `white`.
DEBLUR_OPERATION void downsample(const ImageView& from, const Sampler& sampler, double fullAlpha, double white,
                                 const OutputImage& to, const Context& context);

// Convolves every channel with one symmetric filter along both axes. `taps` run from the centre outwards. Integers are
// rounded and clamped once, at the end, and nothing is left above `white`. `result` may be the image itself.
DEBLUR_OPERATION void filterSeparable(const ImageView& image, const std::vector<double>& taps, Boundary boundary,
                                      double white, const OutputImage& result, const Context& context);

}  // namespace deblur
