#pragma once

// A field of kernels k, from the gradients of pictures: ∇blurred = H(k)·∇sharp + noise. Gradients have a nearly white
// spectrum, so the fit is well conditioned, and they do not depend on the black level.

#include <array>

#include "kernel/kernel.h"
#include "operators/blur.h"

namespace deblur {

// The luminance of a window of a picture, and what it is multiplied by.
struct FieldSource {
  PlaneView<const float> grey;
  PlaneView<const float> valid;
  Window window;
  double gain = 1;
  double noise = 0;  // of `grey`

  void check() const { require(sameSize(grey, valid) && sameSize(grey, window.area), "a source must fit its window"); }
};

// One scale of the blind estimate. The kernels are square, of one odd size, and row-major on a grid.
DEBLUR_OPERATION std::vector<Kernel> refineField(const std::vector<FieldSource>& sources,
                                                 const std::vector<KernelView>& kernels, int columns, int rounds,
                                                 const Context& context);

// The kernels that best turn each of `sharp` into its source. Without `unitSum` their sums are free during the fit.
DEBLUR_OPERATION std::vector<Kernel> calibrateField(const std::vector<FieldSource>& sources,
                                                    const std::vector<PlaneView<const float>>& sharp, int columns,
                                                    int rows, int size, bool unitSum, const Context& context);

// Square kernels while they are fitted.
struct Field {
  int size;
  int columns;
  int rows;
  std::vector<double> taps = std::vector<double>(static_cast<size_t>(size) * size * columns * rows);

  int nodes() const { return columns * rows; }
  PlaneView<double> matrix() { return {taps.data(), size * size, nodes(), ptrdiff_t{size} * size}; }
  PlaneView<double> kernel(int node) { return {matrix().row(node), size, size, size}; }
  operator KernelField() const { return {{taps.data(), taps.size()}, size, size, columns, rows}; }
};

using Gradients = std::array<Plane<float>, 2>;

// Every plane has the window's size.
struct FieldSample {
  Window window;
  Gradients sharp;
  Gradients blurred;
  Plane<float> weight;    // 1 where the blurred gradients count, and 0 elsewhere
  Plane<float> variance;  // of the sharp gradients; zero where they are known

  // weight · (blurred − H·sharp)
  Plane<float> residual(Blur<float>& blur, int axis, const Context& context) const {
    Plane<float> result(weight.width, weight.height);
    blur.forward(sharp[axis], result, context);
    const auto misfit = [](float guess, float seen, float share) { return share * (seen - guess); };
    mapPlanes(context, result, misfit, result, blurred[axis], weight);
    return result;
  }
};

// Moves the sharp gradients towards their posterior mean, and gives their variance.
void inferGradients(const FieldSample& sample, const Field& field, double noise, const Context& context);

// The normal equations of the taps. Block (n, m) of the Gram matrix is a convolution with the correlation of the sharp
// gradients under node n's weight with those under node m's, and only neighbours overlap. It ignores the samples'
// weights, so it is an upper bound, and a step taken with it from the exact slope never overshoots.
struct GramBlock {
  int node;
  int other;                 // never before `node`
  Plane<float> correlation;  // with lag zero in the middle
  double variance = 0;       // what the uncertainty of the sharp gradients adds at lag zero
};
std::vector<GramBlock> gramOf(const std::vector<FieldSample>& samples, const Field& field, const Context& context);

// For each node, the correlation of its sharp gradients with the weighted residual: the way downhill.
std::vector<Plane<float>> descentOf(const std::vector<FieldSample>& samples, const Field& field,
                                    const Context& context);

struct FieldFit {
  int rounds;             // at most; each measures the residual anew
  int steps;              // in a round
  double varianceWeight;  // multiplies the sharp gradients' variance; more gives flatter kernels
  bool unitSum;
};

// Moves the field towards the non-negative kernels that best blur the samples.
void fitField(const std::vector<FieldSample>& samples, Field& field, const FieldFit& fit, const Context& context);

}  // namespace deblur
