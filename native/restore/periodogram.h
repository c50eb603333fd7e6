#pragma once

#include <vector>

#include "restore/problem.h"

namespace deblur {

// The power spectrum of a picture's brightness, averaged over a few windows, beside that of its PSF.
// White noise has its variance as its power; a colour picture is read as (R + G + B) / √3.
class Periodogram {
 public:
  Periodogram(const Problem& problem, const Context& context);

  // The means in `count` rings of equal width from frequency 0 to ½. Rings that no frequency falls in get zeros.
  void rings(int count, double* picturePower, double* transferPower) const;

  // How badly noise of each variance explains the frequencies from `lowest` to `highest`, on average, when the scene's
  // power is free to vary slowly. The valleys of the PSF decide it: the picture falls into them only as far as its
  // noise there, and the error of the PSF, allow. All zeros if the picture is too small to tell.
  void fitNoise(float lowest, float highest, const double* variances, size_t count, double* misfits,
                const Context& context) const;

 private:
  struct Bin {
    float x;  // cycles per pixel
    float y;
    float power;
    float gain;  // |H|², blurred as the windows blur the picture's spectrum
  };
  std::vector<Bin> bins_;
};

}  // namespace deblur
