#include "blind/parametric/parametric.h"

namespace deblur {

Plane<float> drownArtefacts(PlaneView<const float> power) {
  // In cycles per pixel. Lower would take more of a short motion's own ridge for an artefact.
  constexpr double highFrequency = 0.35;
  // Times the unevenness there. Less lets JPEG's blocks pass for motion, and more hides faint zeros.
  constexpr double depth = 4;
  // A picture with no noise still shows what leaks through the window, which stays under this share of the mean power.
  constexpr double leastShare = 1e-5;
  double least = 0;
  forEachPlace(power, [&](float value, int, int) { least += leastShare * value / power.width / power.height; });
  if (!(least > 1e-37 && least < INFINITY)) return {};
  double sum = 0;
  double sumOfLogs = 0;
  int count = 0;
  forEachFrequency(power, [&](float value, int x, int y) {
    const double frequency = std::sqrt(x * x + y * y) / power.height;
    if (frequency < highFrequency || frequency >= 0.5) return;
    sum += value + least;
    sumOfLogs += std::log(value + least);
    ++count;
  });
  const auto added = static_cast<float>(least + depth * std::max(0.0, sum / count - std::exp(sumOfLogs / count)));
  Plane<float> drowned(power.width, power.height);
  mapPlanes(
      Context(), drowned, [=](float value) { return value + added; }, power);
  return drowned;
}

}  // namespace deblur
