#pragma once

// How well a blur explains one channel of a picture, when the scene may be any light that is not under black.

#include "restore/problem.h"
#include "solvers/schedule.h"

namespace deblur {

// The scene that solveThroughClip finds, and the data less its clipped blur, in the tone that the picture is stored in.
struct Explanation {
  Plane<float> scene;
  Plane<float> misfit;
};
Explanation explainByLucy(const Problem& problem, const Observation& grey, int steps, const Context& context);

// What that makes of the green of a region, where `trusted` is 1. A wrong blur leaves a misfit, or needs a rough scene.
// All are means over the pixels, as they are stored, times `scale`, and after smoothing over 3 × 3.
struct Roughnesses {
  double edges = 0;      // a concave function of the gradient, which about counts them
  double variation = 0;  // the gradient's size
  double power = 0;      // its square
  double ripple = 0;     // its size where the data is flat
};
struct Trial {
  Roughnesses data;
  Roughnesses scene;
  // These are squares.
  double misfit = 0;
  double change = 0;
  double undershoot = 0;  // below the darkest of the data within the kernel's reach
  double overshoot = 0;   // and above the brightest
};
DEBLUR_OPERATION Trial tryByLucy(const Problem& problem, Rect region, PlaneView<const float> trusted, float scale,
                                 const Context& context);

// The same for the scene that restoreByAdmm finds. That goes further, and so rings where the other does not.
DEBLUR_OPERATION Trial tryByAdmm(const Problem& problem, const Schedule& schedule, float lampNoise, Rect region,
                                 PlaneView<const float> trusted, float scale, const Context& context);

}  // namespace deblur
