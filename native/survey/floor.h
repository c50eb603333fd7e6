#pragma once

#include "survey/picture.h"

namespace deblur {

// What a stack's blocks of 8 × 8 say of the level that its light stands on, as the picture is read.
struct Floor {
  double lowest = 0;  // of their means
  double tenth = 0;   // the mean that a tenth of them lie under
  double noise = 0;   // the deviation in that tenth
  // The level at which the noise would vanish, if its variance follows the light as that of photons does, or −∞. It is
  // the camera's offset, less the light whose noise is that of the read-out (Janesick, "Photon Transfer").
  double noiseless = -INFINITY;
};
DEBLUR_OPERATION Floor measureFloor(const Picture& picture, const Context& context);

}  // namespace deblur
