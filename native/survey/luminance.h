#pragma once

#include "survey/hidden.h"

namespace deblur {

// Which pixels of a picture to read: every `step`-th from (left, top) on.
struct GreySource {
  Visibility visibility;
  int left = 0;
  int top = 0;
  int step = 1;
  double unit = 1;  // samples are divided by it
  float clip = 1;   // in multiples of `unit`
};

// Reads the luminance. `valid` becomes 0 at and near pixels that are hidden or that have a clipped channel, and 1
// elsewhere. Returns the share that is valid.
double readGrey(const GreySource& source, PlaneView<float> grey, PlaneView<float> valid, const Context& context);

// The window of this size that says most about the blur: the one with most valid edges, in all directions.
Rect findWindow(PlaneView<const float> grey, PlaneView<const float> valid, int width, int height,
                const Context& context);

}  // namespace deblur
