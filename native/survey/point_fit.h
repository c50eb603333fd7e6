#pragma once

// The PSF of stars or beads, fitted to all of them at once.

#include "survey/spots.h"

namespace deblur {

struct PointSource {
  Triple at;
  double height = 0;     // on any scale that is common to them all, and near that of the picture as it is read
  bool isModel = false;  // whether the PSF is fitted to a stamp around it. The others are only its neighbours
};

struct StampFit {
  double misfit = 0;      // the relative L2 distance of its core from the PSF's, less what noise explains
  double unevenness = 0;  // the spread of what is left around it, over its height
};

struct PointFit {
  Plane<double> taps;               // centred, never negative and of no set scale; see Depth
  std::vector<PointSource> points;  // the models in their order, and then the neighbours, with those that were found
  std::vector<StampFit> fits;       // of each model
};

struct PointFitSettings {
  Triple width;  // of a point, at half its height
  Triple reach;  // of the PSF, and of the stamps
  float noise = 0;
  int rounds = 1;
  int steps = 1;  // of conjugate gradients, in each round
};

// Fits each stamp as a background and the light of every point that reaches it:
//
//   data(x) = plane(x) + Σ height · P(x − at) + noise
//
// P, and then the heights and places, are solved for in turn by weighted least squares. So
// overlapping points share their light out, and a widefield bead keeps its faint cone. Outliers
// lose their weight, and a peak that is left over becomes a new neighbour. P is held smooth where it is under its own
// noise, which moves no light, and is taken to be dark at its rim in focus, which tells it from the background.
DEBLUR_OPERATION PointFit fitPoints(const Picture& picture, const std::vector<PointSource>& points,
                                    PointFitSettings settings, const Context& context);

}  // namespace deblur
