#include "blind/shake/points.h"

#include "image/morphology.h"
#include "operators/spectral.h"
#include "optim/fista.h"

#define DEBLUR_KERNELS "blind/shake/points.inl"
#include "simd/each_level.h"

namespace deblur {
namespace {

// Against the bright points, which are about 1.
constexpr float pedestal = 0.03F;
constexpr float faint = 0.3F;
constexpr float darkestStart = 0.01F;

}  // namespace

void liftFromGround(PlaneView<const float> grey, int reach, bool dark, PlaneView<float> lifted,
                    const Context& context) {
  require(sameSize(grey, lifted) && reach >= 0, "two planes must have one size");
  const float sign = dark ? -1 : 1;
  mapPlanes(
      context, lifted, [=](float value) { return sign * value; }, grey);
  boxMean(lifted, 1, context);
  erode(lifted, reach, context);
  dilate(lifted, reach, context);
  boxMean(lifted, reach, context);
  mapPlanes(
      context, lifted, [=](float value, float ground) { return std::max(sign * value - ground, 0.0F); }, grey, lifted);
  const float bright = quantile(valuesOf<float>(lifted), 0.995);
  if (bright > 0)
    mapPlanes(
        context, lifted, [=](float value) { return std::min(value / bright, 1e3F); }, lifted);
}

Points::Points(PlaneView<const float> lifted, PlaneView<const float> valid, PlaneView<const float> visible,
               PlaneView<const float> kernel, const PointSettings& settings, const Context& context)
    : context_(context),
      settings_(settings),
      kernelWidth_(kernel.width),
      kernelHeight_(kernel.height),
      fourier_(fastLength(std::max(lifted.width, kernel.width) + kernel.width + 4, 16),
               fastLength(std::max(lifted.height, kernel.height) + kernel.height + 4, 2)) {
  for (Plane<float>* plane : {&data_, &under_, &over_, &scene_, &ahead_, &work_})
    *plane = Plane<float>(fourier_.width(), fourier_.height());
  const int left = (data_.width - lifted.width) / 2;
  const int top = (data_.height - lifted.height) / 2;
  forEachPlace(data_, [&](float& value, int x, int y) {
    value = lifted.at(std::clamp(x - left, 0, lifted.width - 1), std::clamp(y - top, 0, lifted.height - 1));
  });
  const Rect frame{left, top, lifted.width, lifted.height};
  const auto isSo = [](float share) { return share > leastValid ? 1.0F : 0.0F; };
  mapPlanes(context, under_.crop(frame), isSo, visible);
  mapPlanes(context, over_.crop(frame), isSo, valid);
  setKernel(kernel);
}

void Points::setKernel(PlaneView<const float> kernel) { transfer_ = fourier_.kernelSpectrum(kernel, context_); }

void Points::update(float fraction) {
  mapPlanes(
      context_, ahead_, [](float value) { return std::max(value, float{darkestStart}); }, data_);
  for (int step = 0; step < settings_.steps; ++step) {
    applyTransfer<float>(fourier_, transfer_, false, ahead_, work_, context_);
    DEBLUR_CALL(compareLight(data_, under_, over_, pedestal, work_));
    applyTransfer<float>(fourier_, transfer_, true, work_, work_, context_);
    DEBLUR_CALL(multiplyLight(work_, settings_.sparsity.at(fraction), faint, static_cast<float>(nesterovMomentum(step)),
                              ahead_, scene_));
  }
  gather(settings_.exponent.at(fraction));
}

void Points::gather(float exponent) {
  const int reach = std::max(kernelWidth_, kernelHeight_) / 2;
  mapPlanes(
      context_, ahead_, [=](float light) { return std::pow(light, exponent); }, scene_);
  copyPlane(ahead_, work_);
  boxMean(scene_, reach, context_);
  boxMean(work_, reach, context_);
  mapPlanes(
      context_, scene_, [](float raised, float was, float is) { return raised * was / (is + 1e-9F); }, ahead_, scene_,
      work_);
}

KernelCost Points::kernelCost() {
  applyTransfer<float>(fourier_, transfer_, false, scene_, work_, context_);
  const auto misfit = [](float guess, float data, float under, float over) {
    return (guess - data) * (guess < data ? under : over);
  };
  mapPlanes(context_, work_, misfit, work_, data_, under_, over_);
  Spectrum<float> slope = fourier_.forward(work_, context_);
  Spectrum<float> curvature = fourier_.forward(scene_, context_);
  const AxisTerms<float> laplacian(fourier_, secondDifference);
  const size_t imaginary = fourier_.lanes();
  fourier_.forEachBin([&](int column, int row, size_t at) {
    const float weight = laplacian.columns[column] + laplacian.rows[fourier_.rowPosition(row)];
    const float re = curvature.data()[at];
    const float im = curvature.data()[at + imaginary];
    float* error = slope.data() + at;
    const float errorRe = error[0];
    error[0] = weight * (re * errorRe + im * error[imaginary]);
    error[imaginary] = weight * (re * error[imaginary] - im * errorRe);
    curvature.data()[at] = weight * (re * re + im * im);
    curvature.data()[at + imaginary] = 0;
  });
  KernelCost cost;
  fourier_.inverse(slope, work_, context_);
  cost.slope = aboutOrigin<float>(work_, kernelWidth_, kernelHeight_);
  fourier_.inverse(curvature, work_, context_);
  cost.curvature = aboutOrigin<float>(work_, 2 * kernelWidth_ - 1, 2 * kernelHeight_ - 1);
  return cost;
}

}  // namespace deblur
