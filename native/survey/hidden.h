#pragma once

#include "image/image.h"
#include "runtime/context.h"

namespace deblur {

// Which pixels say nothing about the scene: those that are fully transparent, and those where the mask is zero.
struct Visibility {
  ImageView image;
  ImageView mask;  // one channel, or no data

  bool hidesNothing() const { return !image.hasAlpha() && mask.data == nullptr; }

  // Writes 1 for each visible pixel and 0 for each hidden one, from (left, top) on.
  void read(int left, int top, Boundary boundary, PlaneView<float> to) const;
};

bool anyHidden(const Visibility& visibility, const Context& context);

// Copies the image, with the colour of hidden pixels replaced by a smooth continuation of the visible ones.
void fillHidden(const Visibility& visibility, const ImageView& filled, const Context& context);

// Copies alpha, and the colour under fully transparent pixels, into a result of the same shape and type.
void keepAlpha(const ImageView& image, const ImageView& result, const Context& context);

}  // namespace deblur
