#pragma once

// The bright patches of a picture, among which are its stars or beads.

#include "survey/picture.h"

namespace deblur {

// A position, or a size, in pixels and slices.
struct Triple {
  double x = 0;
  double y = 0;
  double z = 0;
};

// All that joins a peak of the mean colour above half its height, as the picture is read. So a ring is one spot.
struct Spot {
  Triple at;             // the centre of that light
  Triple width;          // its extent; in depth 0 for a plane
  double height = 0;     // over the sky
  bool isWhole = false;  // whether all of it is seen and unclipped
  bool isFlat = false;   // whether its top lies at the picture's largest value, which is how floats show clipping
};

// The highest spots that stand at least `least` over the sky, highest first. A peak that joins a higher one is none.
DEBLUR_OPERATION std::vector<Spot> findSpots(const Picture& picture, float least, int most, const Context& context);

}  // namespace deblur
