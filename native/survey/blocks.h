#pragma once

#include "survey/picture.h"

namespace deblur {

constexpr int blockSide = 8;

// The orthonormal DCT of an 8×8 block, as JPEG takes it: frequency (u, v) is at v × 8 + u.
using BlockSpectrum = std::array<float, size_t{blockSide} * blockSide>;

// Patches of a picture's brightness, spread evenly over it: enough for statistics, at a bounded cost.
class BlockSample {
 public:
  BlockSample(const Picture& picture, Mix mix, const Context& context);

  // The column and row, under 8, at which the picture has the strongest steps every 8 pixels.
  std::array<int, 2> gridPhase() const;

  // The blocks on the grid through `phase`, less those that are constant or have many unknown pixels.
  std::vector<BlockSpectrum> spectra(std::array<int, 2> phase) const;

 private:
  struct Patch {
    Plane<float> brightness;
    Plane<float> known;
  };
  std::vector<Patch> patches_;  // each starts at a multiple of 8 in both directions
};

}  // namespace deblur
