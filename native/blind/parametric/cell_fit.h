#pragma once

#include "blind/parametric/polar_bins.h"
#include "blind/parametric/transfer.h"

namespace deblur {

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

// Linearises the model at one cell. `scratch` holds term::count values for each of its bins. If `ripple` is given, it
// gets each bin's robust residual, weighted by the share of the power there that is not noise.
void sumCell(const PolarBins& bins, const PolarBins::Cell& cell, const CellModel& model, float* scratch, CellSums& sums,
             float* ripple);

}  // namespace deblur
