#pragma once

// Enokuchi and Nakasuka, "Aberration-robust Estimation Method of Linear Motion Blur Parameters from Image".
// Spectra are the halves that a real transform of a square gives, angles are in radians, and y points up.

#include <vector>

#include "image/image.h"
#include "runtime/context.h"

namespace deblur {

// log|G| of the mean colour of the middle of a picture, under a Hann window. Its range is first scaled to that of 8
// bits, and amplitudes under 1 count as 1, because the ratio of two bands means nothing unless both are positive.
void logAmplitude(const ImageView& image, PlaneView<float> spectrum, const Context& context);

// R, equation 5: the sum over a band `width` bins wide that lies across motion in the direction `angle`.
double bandSum(PlaneView<const float> spectrum, double angle, double width);

// J, equation 6.
double directionScore(PlaneView<const float> spectrum, double angle, double width);

struct LengthMatch {
  double length = 0;
  double correlation = -1;
};

// The log|sinc| of each length of motion, for spectra of one size.
class StripePatterns {
 public:
  StripePatterns(int size, double shortest, double longest);

  // The length whose pattern correlates best with the spectrum, for motion in one direction.
  LengthMatch match(PlaneView<const float> spectrum, double angle) const;

 private:
  double shortest_;
  Plane<float> patterns_;  // a row for each length, and a column for each half bin
};

struct TemplateModel {
  int size;
  double shortest;
  double falloff;  // of the scene's amplitude
};

// J_T, equation 9, for motion of one length and each of the widths 1, 3, 5, …
std::vector<double> templateMerits(const TemplateModel& model, double length, int count);

}  // namespace deblur
