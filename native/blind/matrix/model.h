#pragma once

#include <cstdint>

#include "linalg/matrix.h"

namespace deblur {

// What fixes the scale that images and PSFs could trade: each PSF's sum is 1, or its tap at the origin, or nothing.
enum class Gauge { sum, centre, free };

// G = H·F for frames that share a blur, with black past the frame. H is sparse: a PSF for each source pixel.
struct MatrixModel {
  int width = 0;
  int height = 0;
  int psfSize = 0;
  ConstMatrixView frames;            // Gᵀ: a row for each frame
  MatrixView images;                 // Fᵀ
  MatrixView psfs;                   // a row for each source pixel
  const uint8_t* support = nullptr;  // images are zero where this is
  double low = 0;
  double high = 0;
  Gauge gauge = Gauge::sum;

  int pixels() const { return width * height; }
  int taps() const { return psfSize * psfSize; }
  int originTap() const { return psfSize / 2 * (psfSize + 1); }

  // The pixel that a source pixel's tap lands on, or −1 past the frame.
  int target(int pixel, int tap) const {
    const int x = pixel % width + tap % psfSize - psfSize / 2;
    const int y = pixel / width + tap / psfSize - psfSize / 2;
    return x >= 0 && x < width && y >= 0 && y < height ? y * width + x : -1;
  }
};

// Moves the images towards the least of ‖G − H·F‖² + push·Σ‖h‖²·(f − low)·(high − f) within their bounds, where h is
// the pixel's PSF. A positive push drives pixels to the bounds. Gives the mean square of G − H·F.
double fitImages(const MatrixModel& model, double push, int steps, const Context& context);

// Moves the PSFs towards the least of ‖G − H·F‖² / frames + likeness·Σ‖h − m‖², non-negative and in the gauge, where m
// is the mean of the PSFs within `reach` pixels.
void fitPsfs(const MatrixModel& model, double likeness, int reach, int steps, const Context& context);

// Sets each PSF to the one closest to the space of the frames. `basis` has an orthonormal vector in each row.
void psfsFromSubspace(const MatrixModel& model, ConstMatrixView basis, const Context& context);

// One round as Koide and Komatsu print it: H = G·F⁺, then F = H⁺·G, each clipped to its constraints.
void pseudoInverseRound(const MatrixModel& model, const Context& context);

}  // namespace deblur
