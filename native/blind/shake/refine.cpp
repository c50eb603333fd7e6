#include "blind/shake/shake.h"

namespace deblur {
namespace {

constexpr double standardContrast = 0.2;

// Ramps end after this share of the rounds, and the rest converge.
constexpr float rampShare = 0.7F;

float along(Ramp ramp, float fraction) { return ramp.first * std::pow(ramp.last / ramp.first, fraction); }

// Gives the picture zero mean and the standard contrast. Returns the factor, or 0 for a flat picture.
float standardise(PlaneView<const float> grey, PlaneView<float> to) {
  double sum = 0;
  double squares = 0;
  forEachPlace(grey, [&](double value, int, int) {
    sum += value;
    squares += value * value;
  });
  const double count = static_cast<double>(grey.width) * grey.height;
  const auto mean = static_cast<float>(sum / count);
  const double variance = (squares - sum * sum / count) / count;
  if (!(variance > 1e-13)) return 0;
  const auto factor = static_cast<float>(standardContrast / std::sqrt(variance));
  mapPlanes(
      Context(), to, [=](float value) { return (value - mean) * factor; }, grey);
  return factor;
}

}  // namespace

RefinedKernel refineKernel(PlaneView<const float> grey, PlaneView<const float> valid, float noise, Rect window,
                           const RefineSettings& settings, KernelView start, DirectionGains gains,
                           const Context& context) {
  require(sameSize(grey, valid) && contains(grey.bounds(), window), "a window must lie in its picture");
  gains.resize(directionCount);
  Plane<float> picture(window.width, window.height);
  const float factor = standardise(grey.crop(window), picture);
  if (factor == 0) return {copyOf(start), gains};
  noise = std::min(noise * factor, 1.0F);
  const Plane<float> kernel = copyOf<double, float>(start);
  Scene scene(picture, valid.crop(window), kernel, settings.falloff, gains, context);
  const int total = settings.settlingRounds + settings.rounds;
  for (int round = -settings.settlingRounds; round < settings.rounds; ++round) {
    const float fraction =
        round > 0 ? std::min(static_cast<float>(round) / (rampShare * static_cast<float>(settings.rounds)), 1.0F) : 0;
    scene.setNoise(std::hypot(noise, along(settings.annealing, fraction)));
    if (round >= 0) {
      stepKernel(scene.kernelCost(), settings.prior, kernel, context);
      scene.setKernel(kernel);
    }
    scene.updateCartoon(along(settings.edgeShare, fraction));
    scene.updateTexture(along(settings.textureDiscount, fraction), round > -settings.settlingRounds + 2);
    context.progress(static_cast<double>(round + settings.settlingRounds + 1) / total);
  }
  return {copyOf<float, double>(kernel), scene.gains(), scene.cost()};
}

}  // namespace deblur
