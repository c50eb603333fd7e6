#pragma once

// The frames of a burst are never held aligned. They are read through their warps, onto the canvas: the pixels of the
// result.

#include "solvers/solver.h"
#include "survey/picture.h"

namespace deblur {

// Values at the centres of square cells over the canvas. They are bilinear between those, and constant beyond.
struct CellMap {
  PlaneView<const float> values;
  double spacing = 1;

  void check() const { require(spacing > 0, "cells must have a size"); }
  // Fills `to` for the pixels from (left, top) on of a canvas that is `scale` times smaller.
  void read(int left, int top, int scale, PlaneView<float> to) const;
};

// The point p of the canvas is at homography·(p + flow(p)) in the frame. All of that is in pixels of the full size.
struct WarpedFrame {
  Picture picture;
  int scale = 1;  // how many times smaller the picture is, and so is the canvas that it is read onto
  std::vector<double> homography;
  std::optional<CellMap> flowX = {};
  std::optional<CellMap> flowY = {};
  std::optional<CellMap> trust = {};  // 0 where it shows something else than the reference
  std::vector<float> gains;           // bring the light of each colour to the reference's
  double count = 1;                   // of the frames whose mean it is

  void check() const {
    require(homography.size() == 9 && scale > 0 && flowX.has_value() == flowY.has_value(), "a warp must be whole");
    require(gains.size() == static_cast<size_t>(colours()), "each colour must have a gain");
  }
  int colours() const { return picture.image.colours(); }
};

// A frame's light in an area of the canvas. `known` is its trust where it has a visible pixel, and 0 elsewhere.
struct Aligned {
  Channels light;
  Plane<float> known;
};
Aligned readColours(const WarpedFrame& frame, Rect area, const Context& context);
// One channel of luminance, which is not known near a clipped sample either.
Aligned readBrightness(const WarpedFrame& frame, Rect area, const Context& context);

// Turns light into the samples of a picture like `like`, at (left, top) of `to`. The planes are changed on the way.
void writeLight(const Channels& light, const Picture& like, const ImageView& to, int left, int top,
                const Context& context);

// Fills the colours of `aligned` with the frame's, from the canvas's first pixel on.
DEBLUR_OPERATION void warpFrame(const WarpedFrame& frame, const OutputImage& aligned, const Context& context);

// Copies the colours of an image into those of another of its size, which may have another type, and alpha.
DEBLUR_OPERATION void copyColours(const ImageView& from, const OutputImage& to, const Context& context);

// Fills `small` with the picture's samples, `scale` times smaller. If it has alpha, that is 0 near hidden pixels.
DEBLUR_OPERATION void shrinkPicture(const Picture& picture, int scale, const OutputImage& small,
                                    const Context& context);

}  // namespace deblur
