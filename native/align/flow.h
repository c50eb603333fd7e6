#pragma once

#include "image/plane.h"

namespace deblur {

// A shift for each square cell of a picture, in pixels.
struct Flow {
  Plane<float> x;
  Plane<float> y;
  int cell = 1;
};

// The flow u for which moved(p + u) is like wanted(p), from coarse detail to fine. Each cell has Lucas and Kanade's
// equations, weighted by how well they hold there. A penalty of `stiffness` times the step joins it to its neighbours,
// and lets the flow break at the edge of something near (Bruhn, Weickert and Schnörr, "Lucas/Kanade meets
// Horn/Schunck").
Flow findFlow(PlaneView<const float> wanted, PlaneView<const float> moved, PlaneView<const float> known, int cell,
              float stiffness, const Context& context);

// Replaces each plane's value at p by that at p + u.
void followFlow(const Flow& flow, const std::vector<PlaneView<float>>& planes, const Context& context);

// The sums of a·b over the cells of a flow.
Plane<float> cellSums(PlaneView<const float> a, PlaneView<const float> b, int cell);

}  // namespace deblur
