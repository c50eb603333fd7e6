#pragma once

// The levels that an instrument adds to its data, or ends it at.

#include "survey/picture.h"

namespace deblur {

// Of the means of small blocks, in the channel that goes lowest, as the picture is read.
struct Levels {
  double lowest = 0;
  double median = 0;
};
DEBLUR_OPERATION Levels measureLevels(const Picture& picture, const Context& context);

// The smooth level that lights narrower than 2·reach stand on. It runs along the dips of the noise, about one deviation
// under its mean.
Plane<float> skyUnder(PlaneView<const float> data, int reach, const Context& context);

// The share of a region's pixels that stand within `tolerance` of that level.
DEBLUR_OPERATION double emptyShare(const Picture& picture, Rect region, int reach, float tolerance,
                                   const Context& context);

struct Box {
  Rect area;
  Depth depth;
};

// The sum of the differences along the rows of a box, in the first channel of a few of its slices.
DEBLUR_OPERATION double measureVariation(const Picture& picture, Box box, const Context& context);

// The box of a volume, at most `side` across and `slices` deep, that varies most. It tries steps of half that size.
DEBLUR_OPERATION Box findBusiestBox(const Picture& picture, int side, int slices, const Context& context);

// How many colour samples are at `level`, and how many are under it by at most `band`.
struct Pile {
  double at = 0;
  double under = 0;
};
DEBLUR_OPERATION Pile measurePile(const ImageView& image, double level, double band, const Context& context);

}  // namespace deblur
