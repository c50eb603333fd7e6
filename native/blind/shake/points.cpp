#include "blind/shake/points.h"

#include "image/morphology.h"
#include "image/tone.h"
#include "operators/spectral.h"
#include "solvers/richardson_lucy.h"

namespace deblur {

void topHat(PlaneView<const float> grey, int reach, bool dark, PlaneView<float> result, const Context& context) {
  require(sameSize(grey, result) && reach >= 0, "two planes must have one size");
  const float sign = dark ? -1 : 1;
  mapPlanes(
      context, result, [=](float value) { return sign * value; }, grey);
  boxMean(result, 1, context);
  erode(result, reach, context);
  dilate(result, reach, context);
  boxMean(result, reach, context);
  mapPlanes(
      context, result, [=](float value, float background) { return std::max(sign * value - background, 0.0F); }, grey,
      result);
  const float bright = quantile(valuesOf<float>(result), 0.995);
  if (bright > 0)
    mapPlanes(
        context, result, [=](float value) { return std::min(value / bright, 1e3F); }, result);
}

Points::Points(PlaneView<const float> grey, PlaneView<const float> valid, PlaneView<const float> visible,
               PlaneView<const float> kernel, const PointSettings& settings, const Context& context)
    : context_(context),
      settings_(settings),
      fourier_(fastLength(std::max(grey.width, kernel.width) + kernel.width + 4, 16),
               fastLength(std::max(grey.height, kernel.height) + kernel.height + 4, 2)) {
  for (Plane<float>* plane : {&data_, &valid_, &work_, &observation_.weight})
    *plane = Plane<float>(fourier_.width(), fourier_.height());
  const Rect frame{(data_.width - grey.width) / 2, (data_.height - grey.height) / 2, grey.width, grey.height};
  forEachPlace(data_, [&](float& value, int x, int y) {
    value = grey.at(std::clamp(x - frame.left, 0, grey.width - 1), std::clamp(y - frame.top, 0, grey.height - 1));
  });
  const auto isSo = [](float share) { return share > leastValid ? 1.0F : 0.0F; };
  mapPlanes(context, observation_.weight.crop(frame), isSo, visible);
  mapPlanes(context, valid_.crop(frame), isSo, valid);
  observation_.window = {data_.bounds(), data_.width, data_.height};
  observation_.channels = makeChannels(1, data_.width, data_.height);
  observation_.clip = INFINITY;
  setKernel(kernel);
}

void Points::setKernel(PlaneView<const float> kernel) {
  taps_ = valuesOf(copyOf<float, double>(kernel).view());
  kernel_ = {{taps_.data(), taps_.size()}, kernel.width, kernel.height};
  blur_ = makeBlur<float>(kernel_, observation_.window, context_);
}

void Points::update(float fraction) {
  // Against the bright points, which are about 1.
  LucySettings settings;
  settings.pedestal = 0.03F;
  settings.darkestStart = 0.01F;
  settings.leastSeen = 1;
  settings.sparsity = settings_.sparsity.at(fraction);
  const Plane<float>& samples = observation_.channels[0];
  copyPlane(data_, samples);
  const auto followClipped = [&](size_t, int top, PlaneView<const float> guesses) {
    const Rect rows{0, top, guesses.width, guesses.height};
    const auto follow = [](float data, float valid, float guess) { return std::max(data, guess * (1 - valid)); };
    mapPlanes(Context(), samples.crop(rows), follow, data_.crop(rows), valid_.crop(rows), guesses);
  };
  RichardsonLucy lucy(observation_, *blur_, settings, context_);
  for (int step = 0; step < settings_.steps; ++step) lucy.step(followClipped, context_);
  scene_ = std::move(lucy.finish(context_)[0]);
  gather(settings_.exponent.at(fraction));
}

void Points::gather(float exponent) {
  const int reach = std::max(kernel_.width, kernel_.height) / 2;
  const Plane<float> raised(scene_.width, scene_.height);
  mapPlanes(
      context_, raised, [=](float light) { return light * rootOf(light + 1e-20F, exponent - 1); }, scene_);
  copyPlane(raised, work_);
  boxMean(scene_, reach, context_);
  boxMean(work_, reach, context_);
  mapPlanes(
      context_, scene_, [](float light, float was, float is) { return light * was / (is + 1e-9F); }, raised, scene_,
      work_);
}

KernelCost Points::kernelCost() {
  blur_->forward(scene_, work_, context_);
  const auto misfit = [](float guess, float data, float under, float over) {
    return (guess - data) * (guess < data ? under : over);
  };
  mapPlanes(context_, work_, misfit, work_, data_, observation_.weight, valid_);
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
  cost.slope = aboutOrigin<float>(work_, kernel_.width, kernel_.height);
  fourier_.inverse(curvature, work_, context_);
  cost.curvature = aboutOrigin<float>(work_, 2 * kernel_.width - 1, 2 * kernel_.height - 1);
  return cost;
}

}  // namespace deblur
