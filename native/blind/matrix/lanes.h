#pragma once

#include <vector>

#include "blind/matrix/model.h"

namespace deblur {

// Frames go through the same arithmetic, so a group of them shares the lanes of a vector.
constexpr int groupFrames = 8;

// Pixels in a frame with a margin that takes in every tap, so that a tap is a fixed offset.
struct PaddedLayout {
  PaddedLayout(const MatrixModel& model, int margin)
      : stride(model.width + margin), size(static_cast<size_t>(stride) * (model.height + 2 * margin) + 2 * margin) {
    for (int pixel = 0; pixel < model.pixels(); ++pixel) {
      places.push_back((pixel / model.width + margin) * stride + pixel % model.width + margin);
      if (model.support[pixel] != 0) sources.push_back(pixel);
    }
    for (int tap = 0; tap < model.taps(); ++tap) {
      offsets.push_back((tap / model.psfSize - model.psfSize / 2) * stride + tap % model.psfSize - model.psfSize / 2);
    }
  }

  static int groups(ConstMatrixView frames) { return (frames.height + groupFrames - 1) / groupFrames; }
  static int framesIn(int group, ConstMatrixView frames) {
    return std::min(groupFrames, frames.height - group * groupFrames);
  }

  // groupFrames values for each place. The margin, and lanes past the last frame, are zero.
  Buffer<double> gather(ConstMatrixView frames, int group) const {
    Buffer<double> values(size * groupFrames, 0);
    for (int lane = 0; lane < framesIn(group, frames); ++lane) {
      const double* frame = frames.row(group * groupFrames + lane);
      for (int pixel = 0; pixel < frames.width; ++pixel) values[places[pixel] * groupFrames + lane] = frame[pixel];
    }
    return values;
  }

  ptrdiff_t stride;
  size_t size;
  std::vector<ptrdiff_t> places;   // of each pixel
  std::vector<ptrdiff_t> offsets;  // of each tap
  std::vector<int> sources;        // the pixels of the support
};

// Nesterov's weight of the last move, for an accelerated gradient method at this step.
inline double momentumAt(int step) { return step / (step + 3.0); }

}  // namespace deblur
