#include "blind/shake/refine.h"

#include <cmath>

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
  for (int y = 0; y < grey.height; ++y) {
    for (int x = 0; x < grey.width; ++x) {
      const double value = grey.at(x, y);
      sum += value;
      squares += value * value;
    }
  }
  const double count = static_cast<double>(grey.width) * grey.height;
  const auto mean = static_cast<float>(sum / count);
  const double variance = (squares - sum * sum / count) / count;
  if (!(variance > 1e-13)) return 0;
  const auto factor = static_cast<float>(standardContrast / std::sqrt(variance));
  for (int y = 0; y < grey.height; ++y) {
    for (int x = 0; x < grey.width; ++x) to.at(x, y) = (grey.at(x, y) - mean) * factor;
  }
  return factor;
}

}  // namespace

double refineKernel(PlaneView<const float> grey, PlaneView<const float> valid, const RefineSettings& settings,
                    PlaneView<float> kernel, DirectionGains& gains, const Context& context) {
  Plane<float> picture(grey.width, grey.height);
  const float factor = standardise(grey, picture);
  if (factor == 0) return 0;
  const float noise = std::min(settings.noise * factor, 1.0F);
  Scene scene(picture, valid, kernel, settings.falloff, gains, context);
  const int total = settings.settlingRounds + settings.rounds;
  for (int round = -settings.settlingRounds; round < settings.rounds; ++round) {
    const float fraction =
        round > 0 ? std::min(static_cast<float>(round) / (rampShare * static_cast<float>(settings.rounds)), 1.0F) : 0;
    scene.setNoise(std::hypot(noise, along(settings.slack, fraction)));
    if (round >= 0) {
      stepKernel(scene.kernelCost(), settings.prior, kernel, context);
      scene.setKernel(kernel);
    }
    scene.updateCartoon(along(settings.edgeShare, fraction));
    scene.updateTexture(along(settings.pressure, fraction), round > -settings.settlingRounds + 2);
    context.progress(static_cast<double>(round + settings.settlingRounds + 1) / total);
  }
  gains = scene.gains();
  return scene.cost();
}

}  // namespace deblur
