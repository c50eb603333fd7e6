#pragma once

#include "survey/picture.h"

namespace deblur {

// The part of a picture inside any flat bars along its sides that end abruptly, as those of a letterbox or a border do.
DEBLUR_OPERATION Rect findContent(const Picture& picture);

struct Circle {
  double x = 0;
  double y = 0;
  double radius = 0;
};

// The same inside a black surround. Its radius is 0 if there is none.
DEBLUR_OPERATION Circle findRoundFrame(const Picture& picture);

// `kept` becomes 255 outside the circle, and `trusted` 1 where a pixel inside it is visible.
DEBLUR_OPERATION void maskRoundFrame(const Picture& picture, Circle circle, PlaneView<uint8_t> kept,
                                     PlaneView<uint8_t> trusted);

}  // namespace deblur
