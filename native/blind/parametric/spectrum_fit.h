#pragma once

#include <vector>

#include "blind/parametric/polar_bins.h"
#include "blind/parametric/transfer.h"
#include "linalg/normal_equations.h"
#include "runtime/context.h"

namespace deblur {

// What is expected of scenes and of noise. lib/estimate/parametric/prior.ts explains each.
struct SpectrumPrior {
  double falloff;
  double softness;
  double lensRadius;
  double slope;
  double bend;
  double anisotropy;
  double twist;
  double noiseSlope;
  double blocks;
  double tail;
  double fill;
  double fillWeight;
};

struct BlurFit {
  BlurModel model = BlurModel::none;
  double size = 1;   // length, radius or sigma
  double angle = 0;  // radians
  double fill = 0;   // found, never given
  double cost = 0;
};

// Explains a power spectrum as scene · |H|² + noise, where the scene is close to a power law and the noise close to
// white, by damped Gauss–Newton steps on all three together. Threads may share it.
class SpectrumFit {
 public:
  SpectrumFit(PolarBins bins, const SpectrumPrior& prior, double noiseVariance);

  // The nearest minimum to `start`. `ripple`, if given, has the spectrum's shape and gets what the fit leaves over.
  // A fit with no hope of getting under `rivalCost` stops early.
  BlurFit refine(const BlurFit& start, int steps, double rivalCost, const Context& context,
                 float* ripple = nullptr) const;

 private:
  using Unknowns = std::vector<double>;

  // The order of the unknowns, which keeps the matrix narrow. All but the angle are logarithms.
  int rings() const { return static_cast<int>(bins_.rings.size()); }
  int scene(int ring, int sector) const { return ring * bins_.sectors + sector % bins_.sectors; }
  int noise(int ring) const { return rings() * bins_.sectors + ring; }
  int cross(int ring) const { return noise(rings()) + ring; }
  int comb() const { return cross(rings()); }
  int logSize() const { return comb() + 1; }
  int angle() const { return comb() + 2; }
  int logFill() const { return comb() + 3; }  // over the prior's

  void penaliseScene();
  void penaliseNoise();
  Unknowns firstGuess(double noiseVariance) const;
  double linearise(BlurModel model, const Unknowns& unknowns, NormalEquations& equations, float* ripple) const;

  PolarBins bins_;
  SpectrumPrior prior_;
  std::vector<float> expected_;
  NormalEquations penalties_;
  Unknowns guess_;
};

}  // namespace deblur
