#pragma once

#include <climits>

#include "blind/matrix/model.h"

namespace deblur {

// Frames go through the same arithmetic, so a group of them shares the lanes of a vector.
constexpr int groupFrames = 8;

// Pixels in a frame with a margin that takes in every tap, so that a tap is a fixed offset.
struct PaddedLayout {
  PaddedLayout(const MatrixModel& model, int margin)
      : stride(model.support.width + margin),
        size(static_cast<size_t>(stride) * (model.support.height + 2 * margin) + 2 * margin) {
    for (int pixel = 0; pixel < model.pixels(); ++pixel) {
      places.push_back((pixel / model.support.width + margin) * stride + pixel % model.support.width + margin);
      if (model.support.data[pixel] != 0) sources.push_back(pixel);
    }
    require(size < INT_MAX / groupFrames, "a frame is too large");
    for (int tap = 0; tap < model.taps(); ++tap) {
      offsets.push_back((tap / model.psfSize - model.psfSize / 2) * stride + tap % model.psfSize - model.psfSize / 2);
    }
  }

  static int groups(ConstMatrixView frames) { return (frames.height + groupFrames - 1) / groupFrames; }
  static int framesIn(int group, ConstMatrixView frames) {
    return std::min(groupFrames, frames.height - group * groupFrames);
  }

  // One row, with groupFrames values for each place. The margin, and lanes past the last frame, are zero.
  Matrix gather(ConstMatrixView frames, int group) const {
    Matrix values(static_cast<int>(size) * groupFrames, 1);
    for (int lane = 0; lane < framesIn(group, frames); ++lane) {
      const double* frame = frames.row(group * groupFrames + lane);
      for (int pixel = 0; pixel < frames.width; ++pixel) values.data[places[pixel] * groupFrames + lane] = frame[pixel];
    }
    return values;
  }

  ptrdiff_t stride;
  size_t size;
  std::vector<ptrdiff_t> places;   // of each pixel
  std::vector<ptrdiff_t> offsets;  // of each tap
  std::vector<int> sources;        // the pixels of the support
};

}  // namespace deblur
