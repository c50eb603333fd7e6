#pragma once

#include <array>

#include "operators/blur.h"

namespace deblur {

// A value for each frequency (u, v) of an 8×8 cosine transform, at v × 8 + u.
using Bands = std::array<float, 64>;

// How a regularised solve spreads its errors over the frequencies of a patch, for noise of variance 1.
class BandErrors {
 public:
  // A field is represented by its mean power, so that every tile has the same thresholds.
  BandErrors(const KernelField& field, const Context& context);

  struct Variances {
    Bands noise;  // of the noise that comes through: |H|² / (|H|² + R)²
    Bands total;  // of that and of what the data cannot tell: 1 / (|H|² + R)
  };
  Variances after(Penalty penalty) const;

 private:
  static constexpr int grid = 48;
  static constexpr int columns = grid / 2 + 1;

  Bands average(const std::vector<float>& values) const;

  std::vector<float> power_;                         // |H|² at grid × columns frequencies
  std::array<std::array<float, 8>, grid> shares_{};  // of each cosine's power, at each frequency of the grid
  std::array<float, grid> laplacian_{};
};

}  // namespace deblur
