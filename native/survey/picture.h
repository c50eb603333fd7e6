#pragma once

#include <array>
#include <optional>

#include "image/image.h"
#include "image/tone.h"

namespace deblur {

// The weights of red, green and blue in a grey picture: JPEG's luma, and the plain mean.
using Mix = std::array<float, 3>;
constexpr Mix lumaMix = {0.299F, 0.587F, 0.114F};
// Of one channel or three.
Plane<float> lumaOf(const std::vector<Plane<float>>& colours, const Context& context);
constexpr Mix meanMix = {1 / 3.0F, 1 / 3.0F, 1 / 3.0F};

// An image, and how its samples are read. Pixels that are fully transparent, or where the mask is zero, are hidden:
// they say nothing about the scene.
struct Picture {
  ImageView image;
  std::optional<ImageView> mask;
  double unit = 1;                 // samples are divided by it, which brings any scale to where floats can square it
  double clip = INFINITY;          // a sample at or above this says only that the light was at least as bright
  Tone tone = {};                  // through which samples become light once they are divided
  std::optional<int> slices = {};  // of a volume; see Depth

  void check() const {
    require(!mask || sameSize(*mask, image), "a mask must fit its image");
    require(depth() > 0 && image.height % depth() == 0, "slices must have one height");
  }

  int depth() const { return slices.value_or(1); }
  int sliceHeight() const { return image.height / depth(); }
  Picture slice(int z) const;

  // `clip` as it would be read.
  float clipAsRead() const;

  // Each fills a plane from (left, top) on. Past the frame the picture repeats.
  void read(int channel, int left, int top, PlaneView<float> to) const;
  // 1 for each visible pixel, and 0 for each hidden one.
  void readVisible(int left, int top, PlaneView<float> to) const;
  // Every `step`-th pixel. `known`, if it has data, becomes 1 where that is visible and no channel is clipped, or else
  // 0.
  void readGrey(Mix mix, int left, int top, int step, PlaneView<float> grey, PlaneView<float> known = {}) const;
};

}  // namespace deblur
