#pragma once

#include <array>
#include <vector>

#include "survey/hidden.h"

namespace deblur {

constexpr int blockSide = 8;

// The orthonormal DCT of an 8×8 block, as JPEG takes it: frequency (u, v) is at v × 8 + u.
using BlockSpectrum = std::array<float, size_t{blockSide} * blockSide>;

// Patches of a picture's brightness, spread evenly over it: enough for statistics, at a bounded cost.
class BlockSample {
 public:
  // Brightness is the sum of the colours, each times its weight, divided by `unit`. Samples at or past `white`, and
  // integers at zero, count as clipped.
  BlockSample(const Visibility& visibility, std::array<float, 3> weights, double unit, double white,
              const Context& context);

  // The column and row, under 8, at which the picture has the strongest steps every 8 pixels.
  std::array<int, 2> gridPhase() const;

  // The blocks on the grid through `phase`, less those that are constant, hidden or much clipped.
  std::vector<BlockSpectrum> spectra(std::array<int, 2> phase) const;

 private:
  struct Patch {
    Plane<float> brightness;
    Plane<float> faults;  // 1 for a clipped pixel, and far more for a hidden one
  };
  std::vector<Patch> patches_;  // each starts at a multiple of 8 in both directions
};

}  // namespace deblur
