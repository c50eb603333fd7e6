#pragma once

#include "align/warped_frame.h"

namespace deblur {

struct Placement {
  std::vector<double> homography;
  double likeness = 0;  // the correlation of the two pictures' coarse detail, which blur does not reach
  double overlap = 0;   // the share of the box that the frame shows
};

// Improves a frame's homography, so that it lies on the reference within a box of their canvas. The shift is found by
// search, also up to `margin` around the box, and all eight terms by Gauss–Newton steps from coarse to fine (Lucas and
// Kanade, "An iterative image registration technique"). It stops at the scale at which their blurs make them unlike.
DEBLUR_OPERATION Placement placeFrame(const WarpedFrame& reference, const WarpedFrame& frame, Rect box, int margin,
                                      const Context& context);

// The gains that give the frame the reference's light in a box of their canvas. What moved or clipped has no say.
DEBLUR_OPERATION std::vector<float> matchExposure(const WarpedFrame& reference, const WarpedFrame& frame, Rect box,
                                                  const Context& context);

}  // namespace deblur
