#pragma once

#include "survey/hidden.h"

namespace deblur {

// What a picture's 8×8 blocks say about its noise, in the units of the samples; 0 where they say nothing.
// A colour picture is read as (R + G + B) / √3, whose noise is each channel's own when they are independent.
struct NoiseReadings {
  double fine = 0;      // at the highest frequencies, in the flatter half of the blocks
  double coarse = 0;    // at middle frequencies, in the flattest blocks: above `fine` if a camera smoothed the noise
  double jpegStep = 0;  // the quantisation step of brightness at low frequencies, if the picture was a JPEG
};

NoiseReadings readNoise(const Visibility& visibility, double unit, double white, const Context& context);

}  // namespace deblur
