// One round of variational Bayes (Levin, Weiss, Durand and Freeman, "Efficient marginal likelihood optimization in
// blind deconvolution"), with the scale-free prior of Wipf and Zhang, "Revisiting Bayesian blind deconvolution". Each
// pixel's gradient x is Gaussian, with a variance of its own that is learned. With W the weights and σ the noise:
//
//   λ = σ² / (x² + variance)       variance′ = σ² / (diag(HᵀWH) + λ)       (HᵀWH + λ)·x′ = HᵀW·blurred

#include "blind/field/field.h"
#include "optim/conjugate_gradients.h"

namespace deblur {
namespace {

// The least deviation that the prior gives to a sharp gradient.
constexpr float leastDeviation = 0.002F;
// Each solve starts from the last answer, so few are needed.
constexpr int steps = 3;

}  // namespace

void inferGradients(const FieldSample& sample, const Field& field, double noise, const Context& context) {
  const auto noisePower = static_cast<float>(noise * noise);
  Plane<float> penalty(sample.weight.width, sample.weight.height);
  const auto penaltyOf = [=](float x, float y, float variance) {
    return noisePower / ((x * x + y * y) / 2 + variance + leastDeviation * leastDeviation);
  };
  mapPlanes(context, penalty, penaltyOf, sample.sharp[0], sample.sharp[1], sample.variance);

  Field squared = field;
  for (double& tap : squared.taps) tap *= tap;
  makeBlur<float>(squared, sample.window, context)->adjoint(sample.weight, sample.variance, context);
  const auto varianceOf = [=](float evidence, float prior) { return noisePower / (std::max(evidence, 0.0F) + prior); };
  mapPlanes(context, sample.variance, varianceOf, sample.variance, penalty);

  const auto blur = makeBlur<float>(field, sample.window, context);
  const auto multiply = [&](PlaneView<const float> x, PlaneView<float> to) {
    blur->forward(x, to, context);
    mapPlanes(context, to, std::multiplies<>(), to, sample.weight);
    blur->adjoint(to, to, context);
    mapPlanes(
        context, to, [](float sum, float a, float b) { return sum + a * b; }, to, penalty, x);
  };
  for (int axis = 0; axis < 2; ++axis) {
    Plane<float> residual = sample.residual(*blur, axis, context);
    blur->adjoint(residual, residual, context);
    mapPlanes(
        context, residual, [](float sum, float a, float b) { return sum - a * b; }, residual, penalty,
        sample.sharp[axis]);
    conjugateGradients(multiply, sample.variance, residual, steps, sample.sharp[axis], context);
  }
}

}  // namespace deblur
