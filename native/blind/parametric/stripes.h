#pragma once

#include <vector>

#include "image/plane.h"
#include "runtime/context.h"

namespace deblur {

struct Stripes {
  double length;  // of the motion that would draw them
  double angle;   // radians
  double strength;
};

// The strongest sets of parallel stripes in the ripple of a half spectrum, strongest first. They are the dips of its
// cepstrum, each measured against the others at its distance, so that the rings of a lens do not count.
std::vector<Stripes> findStripes(PlaneView<const float> ripple, double longest, const Context& context);

}  // namespace deblur
