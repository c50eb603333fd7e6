#include "solvers/lamps.h"

#include "image/arithmetic.h"
#include "image/morphology.h"
#include "solvers/lamp_scene.h"

namespace deblur {
namespace {

// In multiples of white, where a pixel begins to count as a lamp and where it does wholly. ADMM does better below.
constexpr float dimmestLamp = 1.5F;
constexpr float plainLamp = 3;
// The light that is left to the rest under a lamp, as a share of white.
constexpr float background = 0.1F;
// The error of the glare, as a share of it. More hides the scene near lamps, and less lets streaks show.
constexpr float glareError = 0.08F;

// The largest of the channels within a pixel of each place.
Plane<float> brightestNear(const Channels& channels, const Context& context) {
  Plane<float> most = brightestOf(channels, context);
  dilate(most, 1, context);
  return most;
}

}  // namespace

std::optional<LampSplit> splitLamps(const Observation& observation, const KernelField& field, Blur<float>& blur,
                                    float noise, const Context& context) {
  const float white = observation.clip;
  const auto isClipped = [=](const Plane<float>& channel) { return anyAbove(channel, white); };
  if (std::none_of(observation.channels.begin(), observation.channels.end(), isClipped)) return {};
  Channels scene = solveAroundLamps(observation, field, blur, context);
  if (scene.empty()) return {};
  const Plane<float> brightest = brightestNear(scene, context);
  if (!anyAbove(brightest, plainLamp * white)) return {};

  LampSplit split{observation.blankChannels(), observation.copy(), std::move(scene)};
  Observation& rest = split.rest;
  rest.glare = observation.blankChannels();
  const auto lampOf = [=](float light, float most) {
    const float share = std::clamp((most / white - dimmestLamp) / (plainLamp - dimmestLamp), 0.0F, 1.0F);
    return share * std::max(light - background * white, 0.0F);
  };
  for (size_t c = 0; c < rest.channels.size(); ++c) {
    mapPlanes(context, split.lamps[c], lampOf, split.start[c], brightest);
    blur.forward(split.lamps[c], rest.glare[c], context);
    combine<float>(1, split.start[c], -1, split.lamps[c], context);
    blur.forward(split.start[c], split.start[c], context);
  }
  const auto lowered = [=](float weight, float glare) {
    const float error = glareError * glare / noise;
    return error < 0.03F ? weight : weight / (1 + error * error);
  };
  mapPlanes(context, rest.weight, lowered, rest.weight, brightestNear(rest.glare, context));
  const auto continued = [](float guess, float data, float glare, float weight) {
    return guess + weight * (data - glare - guess);
  };
  for (size_t c = 0; c < rest.channels.size(); ++c) {
    mapPlanes(context, split.start[c], continued, split.start[c], rest.channels[c], rest.glare[c], rest.weight);
  }
  return split;
}

Channels LampsApart::finish(const Context& context) {
  Channels scene = rest_->finish(context);
  for (size_t c = 0; c < scene.size(); ++c) combine<float>(1, scene[c], 1, split_.lamps[c], context);
  return scene;
}

}  // namespace deblur
