#pragma once

#include <vector>

#include "operators/field.h"
#include "runtime/context.h"

namespace deblur {

// Fields are fitted to differences between neighbouring pixels. Their spectrum is nearly white, so the fit is well
// conditioned, and they do not depend on the black level.
struct Gradients {
  PlaneView<float> along[2];  // x, then y
};

// A window of one picture. Every plane has the window's size.
struct FieldSample {
  Window window;
  Gradients sharp;
  Gradients blurred;
  PlaneView<float> weight;    // 1 where the blurred gradients count, and 0 elsewhere
  PlaneView<float> variance;  // of the sharp gradients; zero where they are known
};

// The gradients of a region's mean colour over `unit`, with the region reduced to the size of `weight`. The weight is
// zero where a pixel is transparent or reaches `clip`.
void readGradients(const ImageView& image, Rect region, double unit, double clip, const Gradients& gradients,
                   PlaneView<float> weight, const Context& context);

// Takes the weight from areas whose blurred gradients have a root mean square under `level`, and that border on no
// other.
void ignoreFlatAreas(const FieldSample& sample, double level, const Context& context);

// One round of variational Bayes under a sparse prior: moves the sharp gradients towards their posterior mean by
// `steps` of conjugate gradients, and gives their variance. `noise` is the misfit allowed to a blurred gradient,
// and `floor` the least deviation that the prior gives to a sharp one.
void inferGradients(const FieldSample& sample, const KernelField& field, double noise, double floor, int steps,
                    const Context& context);

struct FieldFit {
  double coupling = 0;  // between neighbours of average detail, as a share of their evidence
  int rounds = 1;       // at most; each measures the residual anew
  int steps = 0;        // in a round
  double caution = 1;   // multiplies the sharp gradients' variance; more gives flatter kernels
  bool unitSum = true;  // otherwise the kernels' sums are left free
};

// Moves `taps`, which are the field's, towards the non-negative kernels that best blur the samples.
void fitField(const std::vector<FieldSample>& samples, const KernelField& field, double* taps, const FieldFit& fit,
              const Context& context);

}  // namespace deblur
