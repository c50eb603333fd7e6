#pragma once

#include "align/warped_frame.h"

namespace deblur {

struct CompareSettings {
  int cell = 8;          // the side of the flow's cells, in the frames' pixels
  float stiffness = 0;   // of the flow: one over the step that is expected between two cells
  float overUsual = 0;   // two frames may differ by so many times their usual difference,
  float leastShift = 0;  // by as many times their usual shift, or by one of so many pixels,
  float levelShare = 0;  // and by this share of their level
  int closing = 0;       // gaps of twice this many pixels in what moved are part of it
};

// The blurs of two frames. Each under the other's blur is the same picture, whatever the scene.
struct BlurPair {
  KernelField reference;
  KernelField frame;
};

struct Comparison {
  Plane<float> flowX;  // what to add to the frame's flow, in the frames' pixels
  Plane<float> flowY;
  // For each cell, how strong the reference's fine detail is in the frame. 1 is as strong.
  Plane<float> sharpness;
};

// Compares a frame with the reference on all of their canvas, which has the size of `trust`. It finds the smooth shifts
// that are left between them, and sets `trust` to 0 where they differ even then.
DEBLUR_OPERATION Comparison compareFrames(const WarpedFrame& reference, const WarpedFrame& frame,
                                          std::optional<BlurPair> blurs, const CompareSettings& settings,
                                          PlaneView<float> trust, const Context& context);

struct Moved {
  std::vector<Rect> boxes;  // at least `gap` pixels apart
  double share = 0;         // of the canvas
};

// Where the reference, which is the first frame, shows something that the others do not. `kept` becomes 0 where the
// share `least` of those that see a place are trusted there, and 255 where half as many are.
DEBLUR_OPERATION Moved findMoved(const std::vector<WarpedFrame>& frames, float least, int gap, PlaneView<uint8_t> kept,
                                 const Context& context);

}  // namespace deblur
