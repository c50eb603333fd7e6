#pragma once

#include <vector>

#include "image/plane.h"

namespace deblur {

// The bins of a power spectrum, sorted into the cells of a polar grid over half the plane. Smooth functions of
// frequency have a value at each corner of a cell. Each cell is padded to whole vectors with bins of no weight.
struct PolarBins {
  struct Cell {
    int ring;  // the inner one
    int sector;
    int begin;
    int count;
  };
  static constexpr int padding = 16;

  // With one sector, each circle of bins is averaged into one: all that a round blur needs, and far quicker.
  // Bins past `fullWeightBelow` cycles per pixel count for less, in proportion, for there are more of them.
  PolarBins(PlaneView<const float> power, int sectorCount, double fullWeightBelow);

  int tile;
  int sectors;
  std::vector<double> rings;  // their frequencies, rising
  std::vector<Cell> cells;

  std::vector<int> source;  // row · columns + column in the spectrum
  std::vector<float> logPower;
  std::vector<float> weight;
  std::vector<float> x;  // cycles per pixel, with y pointing up
  std::vector<float> y;
  std::vector<float> radius;
  std::vector<float> logRadius;
  std::vector<float> outward;  // place in the cell, from 0 to 1
  std::vector<float> around;
  std::vector<float> nearAxis;  // the shapes that JPEG's blocks give to noise: a cross, and a comb of period 1/8
  std::vector<float> comb;
};

}  // namespace deblur
