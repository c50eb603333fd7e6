#pragma once

// Blurs of a few parameters, read from a power spectrum as survey.h gives it. Angles are in radians, and y points up.

#include "survey/survey.h"

namespace deblur {

enum class BlurFamily { none, motion, defocus, gaussian };

// The spectrum with as much white noise added as hides the uneven kind that JPEG leaves. Empty if the picture is flat.
DEBLUR_OPERATION Plane<float> drownArtefacts(PlaneView<const float> power);

// What is expected of scenes and of noise. lib/blind/parametric/fit.ts explains each.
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
  double fullWeightBelow;
};

struct BlurGuess {
  BlurFamily model = BlurFamily::none;
  double size = 1;  // length, radius or sigma
  double angle = 0;
};

struct BlurFit {
  BlurGuess blur;
  double fill = 0;  // how full the first zeros are, as odds: 0 is empty, and 1 half way to the mean level around them
  double cost = 0;  // the negative log probability of the spectrum, less a constant
};

struct FitSettings {
  SpectrumPrior prior;
  int sectors = 1;  // the directions in which the scene may differ. With 1, only the mean of each circle is fitted.
  int steps = 0;
  double rivalCost = 0;  // a fit with no hope of a lower cost stops early
};

// Moves each start to the nearest blur that best explains the spectrum. `ripple` gets
// what the first fit leaves unexplained.
DEBLUR_OPERATION std::vector<BlurFit> fitSpectrum(PlaneView<const float> power, const std::vector<BlurGuess>& starts,
                                                  const FitSettings& settings, std::optional<PlaneView<float>> ripple,
                                                  const Context& context);

// The motions that would draw the strongest sets of parallel stripes in a ripple, strongest first. They are the dips of
// its cepstrum, each measured against the others at its distance, so that the rings of a lens do not count.
DEBLUR_OPERATION std::vector<BlurGuess> findStripes(PlaneView<const float> ripple, double longest, int count,
                                                    const Context& context);

// The rest is Enokuchi and Nakasuka, "Aberration-robust Estimation Method of Linear Motion Blur Parameters from Image".

// log(power / floor), and never negative, as the ratio of two bands needs. Left out, the floor is under all the power.
DEBLUR_OPERATION Plane<float> logSpectrum(PlaneView<const float> power, std::optional<double> floor);

// J, equation 6, at each whole degree: the sum over a band `width` bins wide across the motion, over that along it.
DEBLUR_OPERATION std::vector<double> directionScores(PlaneView<const float> spectrum, double width);

// The motion, in one of the directions, whose log|sinc| correlates best with a log spectrum.
DEBLUR_OPERATION BlurGuess matchStripes(PlaneView<const float> spectrum, const std::vector<double>& angles,
                                        double shortest, double longest, const Context& context);

// J_T, equation 9, for each length of motion and the widths 1, 3, 5, …. `falloff` is that of the scene's amplitude.
DEBLUR_OPERATION std::vector<std::vector<double>> templateMerits(int size, double shortest, double falloff,
                                                                 double deviation, const std::vector<double>& lengths,
                                                                 int count, const Context& context);

}  // namespace deblur
