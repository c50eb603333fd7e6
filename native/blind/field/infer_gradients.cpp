// After Levin, Weiss, Durand and Freeman, "Efficient marginal likelihood optimization in blind deconvolution", with the
// scale-free prior of Wipf and Zhang, "Revisiting Bayesian blind deconvolution". Each pixel's gradient is Gaussian,
// with a variance of its own that is learned.
#include "blind/field/planes.h"
#include "blind/field/sample.h"

namespace deblur {
namespace {

// The diagonal of HᵀWH: how much the data say about each sharp pixel.
Plane<float> evidenceOf(const FieldSample& sample, const KernelField& field, const Context& context) {
  std::vector<double> squares(
      field.data, field.data + static_cast<size_t>(field.width) * field.height * field.columns * field.rows);
  for (double& tap : squares) tap *= tap;
  KernelField squared = field;
  squared.data = squares.data();
  Plane<float> evidence(sample.weight.width, sample.weight.height);
  makeBlur<float>(squared, sample.window, context)->adjoint(sample.weight, evidence, context);
  return evidence;
}

// Conjugate gradients on (HᵀWH + penalty)·x = HᵀW·blurred, preconditioned by the inverse of the diagonal.
void solve(Blur<float>& blur, PlaneView<const float> blurred, PlaneView<const float> weight,
           PlaneView<const float> penalty, PlaneView<const float> inverseDiagonal, int steps, PlaneView<float> x,
           const Context& context) {
  Plane<float> residual(x.width, x.height);
  Plane<float> direction(x.width, x.height);
  Plane<float> work(x.width, x.height);
  Plane<float> image(x.width, x.height);
  weightedResidual(blur, x, blurred, weight, work, context);
  blur.adjoint(work, residual, context);
  forEachValue(
      context, [](float& value, float a, float b) { value -= a * b; }, residual, penalty, x);
  double previous = 0;
  for (int step = 0; step < steps; ++step) {
    forEachValue(
        context, [](float& value, float a, float b) { value = a * b; }, work, residual, inverseDiagonal);
    const double progress = dot<float>(residual, work, context);
    if (!(progress > 1e-20)) return;
    combine<float>(step == 0 ? 0 : progress / previous, direction, 1, work, context);
    previous = progress;
    blur.forward(direction, work, context);
    forEachValue(
        context, [](float& value, float share) { value *= share; }, work, weight);
    blur.adjoint(work, image, context);
    forEachValue(
        context, [](float& value, float a, float b) { value += a * b; }, image, penalty, direction);
    const double curvature = dot<float>(direction, image, context);
    if (!(curvature > 0)) return;
    combine<float>(1, x, progress / curvature, direction, context);
    combine<float>(1, residual, -progress / curvature, image, context);
  }
}

}  // namespace

void inferGradients(const FieldSample& sample, const KernelField& field, double noise, double floor, int steps,
                    const Context& context) {
  const auto noisePower = static_cast<float>(noise * noise);
  const auto least = static_cast<float>(floor * floor);
  Plane<float> penalty(sample.weight.width, sample.weight.height);
  const auto learnPenalty = [=](float& value, float x, float y, float variance) {
    value = noisePower / ((x * x + y * y) / 2 + variance + least);
  };
  forEachValue(context, learnPenalty, penalty, sample.sharp.along[0], sample.sharp.along[1], sample.variance);
  const auto learnVariance = [=](float& value, float evidence, float prior) {
    value = noisePower / (std::max(evidence, 0.0F) + prior);
  };
  forEachValue(context, learnVariance, sample.variance, evidenceOf(sample, field, context), penalty);
  const auto blur = makeBlur<float>(field, sample.window, context);
  for (int axis = 0; axis < 2; ++axis) {
    solve(*blur, sample.blurred.along[axis], sample.weight, penalty, sample.variance, steps, sample.sharp.along[axis],
          context);
  }
}

}  // namespace deblur
