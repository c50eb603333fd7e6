#pragma once

#include "align/warped_frame.h"
#include "operators/patch.h"

namespace deblur {

// Overlapping tiles about the nodes of a grid over an image, with weights that sum to 1. They cross over `blend` of
// the way between two nodes. Each has a box that transforms quickly, with at least `margin` pixels around it.
inline std::vector<Patch<float>> tilesOver(const ImageView& image, int columns, int rows, double blend, int margin) {
  std::vector<Patch<float>> tiles;
  for (const NodeRun& down : nodeRuns(0, image.height, image.height, rows, false, blend)) {
    for (const NodeRun& across : nodeRuns(0, image.width, image.width, columns, false, blend)) {
      Patch<float>& tile = tiles.emplace_back(across, down, 2 * margin + 1, 2 * margin + 1);
      tile.growBoxForFourier();
    }
  }
  return tiles;
}

// Adds a tile's light, which fills its box, to the samples of a picture like `like`.
inline void addTile(const Patch<float>& tile, const Channels& light, const Picture& like, const ImageView& to,
                    const Context& context) {
  const Rect kept = tile.support;
  const Plane<float> sums(kept.width, kept.height);
  for (int c = 0; c < to.colours(); ++c) {
    const PlaneView<float> own = light[c].crop(tile.supportInBox());
    toStored(like.tone, own, context);
    readChannel(to, c, kept.left, kept.top, Boundary::zero, like.unit, sums);
    addWeighted<float>(own, tile.columnWeights.data(), tile.rowWeights.data(), sums);
    writeChannel<float>(sums, like.unit, to, c, kept.left, kept.top);
  }
}

// Weights that rise from 0 at both ends to 1 at `ramp` pixels from them.
inline std::vector<float> taperOf(int length, int ramp) {
  std::vector<float> weights(length);
  for (int i = 0; i < length; ++i) {
    const float share =
        std::min(1.0F, static_cast<float>(std::min(i, length - 1 - i)) / static_cast<float>(std::max(ramp, 1)));
    weights[i] = share * share * (3 - 2 * share);
  }
  return weights;
}

inline Plane<float> taperOf(int width, int height, int ramp) {
  Plane<float> taper(width, height);
  const std::vector<float> across = taperOf(width, ramp);
  const std::vector<float> down = taperOf(height, ramp);
  forEachPlace(taper, [&](float& value, int x, int y) { value = across[x] * down[y]; });
  return taper;
}

inline void requireBurst(const std::vector<WarpedFrame>& frames, int colours) {
  const auto isAlike = [=](const WarpedFrame& frame) { return frame.colours() == colours; };
  require(!frames.empty() && std::all_of(frames.begin(), frames.end(), isAlike), "frames must have the same colours");
}

}  // namespace deblur
