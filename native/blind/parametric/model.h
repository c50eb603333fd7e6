#pragma once

// The parts of the model that fitSpectrum fits.

#include "blind/parametric/parametric.h"

namespace deblur {

// The logarithm of a blur's power transfer |H|², as a windowed spectrum shows it, along the motion or along a radius.
// Entry i is at i / (stepsPerBin · tile) cycles per pixel, up to past 1/2.
struct Transfer {
  std::vector<float> logPower;
  std::vector<float> byLogFill;  // its derivative
};

// `size` is the length, the radius or sigma. No real blur is quite its model, so the zeros fill towards the mean level
// around them, the later ones more: `fill` is the odds of that level against the exact transfer, near the origin.
Transfer transferOf(BlurFamily model, double size, double fill, int tile);

constexpr int stepsPerBin = 4;

// 2·J₁(x) / x, the transfer of a disk at x = 2π · radius · frequency.
double jinc(double x);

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

  std::vector<int> source;  // row · stride + column in the spectrum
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

// The unknowns that reach one cell, and last the residual, as the columns of its least-squares problem.
namespace term {
enum : int {
  sceneInner,
  sceneInnerNext,
  sceneOuter,
  sceneOuterNext,
  noiseInner,
  noiseOuter,
  crossInner,
  crossOuter,
  comb,
  logSize,
  angle,
  logFill,
  residual,
  count
};
}

struct CellModel {
  float values[term::logSize];  // of the scene's and the noise's unknowns
  const float* expected;        // for each bin, the log spectrum that the scene's unknowns depart from
  float tail;
  const Transfer* transfer;
  bool directed;  // whether the transfer is a function of the frequency along (alongX, alongY), or of its radius
  float alongX;
  float alongY;
};

struct CellSums {
  float products[term::count][term::count];  // of the columns; the lower triangle
  float cost;
};

}  // namespace deblur
