#include "solvers/restraint.h"

#include "image/arithmetic.h"
#include "image/morphology.h"
#include "survey/picture.h"

namespace deblur {

Channels Restrained::finish(const Context& context) {
  Channels scene = inner_->finish(context);
  inner_.reset();
  if (restraints_.haloShare > 0) raiseHalos(scene, context);
  if (restraints_.tiedColour && scene.size() == 3) tieColour(scene, context);
  return scene;
}

void Restrained::raiseHalos(const Channels& scene, const Context& context) const {
  const Channels backgrounds = copyOf(observation_.channels);
  const Plane<float> errors(observation_.width(), observation_.height());
  const auto highest = [share = restraints_.haloShare](float error, float data, float background) {
    return std::max(error, share * (data - background));
  };
  for (size_t c = 0; c < scene.size(); ++c) {
    boxMean(backgrounds[c], 1, context);
    erode(backgrounds[c], size_ / 4, context);
    for (int pass = 0; pass < 2; ++pass) boxMean(backgrounds[c], size_ / 8, context);
    mapPlanes(context, errors, highest, errors, observation_.channels[c], backgrounds[c]);
  }
  dilate(errors, size_ / 2, context);
  boxMean(errors, size_ / 3, context);
  const auto raised = [](float light, float background, float error) {
    const float fall = std::max(background - light, 0.0F);
    return light + fall * error * error / (fall * fall + error * error + 1e-20F);
  };
  for (size_t c = 0; c < scene.size(); ++c) mapPlanes(context, scene[c], raised, scene[c], backgrounds[c], errors);
}

void Restrained::tieColour(const Channels& scene, const Context& context) const {
  // A shorter reach keeps the colour of smaller things, and more of the blotches.
  constexpr int reach = 3;
  constexpr float epsilon = 0.012F;
  // Under this squared correlation the factor may be chance's, and is shrunk.
  static constexpr float sure = 0.6F;
  // A little above the clip, past which a lamp would outweigh all around it.
  const float white = 1.03F * Response(tone_).toStored(observation_.clip);
  const Channels data = copyOf(observation_.channels);
  // Each becomes its departure from the luma, which is returned.
  const auto split = [&](const Channels& channels) {
    for (const Plane<float>& channel : channels) {
      toStored(tone_, channel, context);
      mapPlanes(
          context, channel, [=](float value) { return std::min(std::max(value, 0.0F), white); }, channel);
    }
    Plane<float> luma(observation_.width(), observation_.height());
    for (size_t c = 0; c < channels.size(); ++c) combine<float>(1, luma, lumaMix[c], channels[c], context);
    for (const Plane<float>& channel : channels) combine<float>(1, channel, -1, luma, context);
    return luma;
  };
  const Plane<float> luma = split(scene);
  const Plane<float> change = split(data);
  combine<float>(-1, change, 1, luma, context);
  const Plane<float> power(luma.width, luma.height);
  const Plane<float> ownPower(luma.width, luma.height);
  mapPlanes(
      context, power, [](float step) { return step * step + epsilon * epsilon; }, change);
  boxMean(power, reach, context);
  for (size_t c = 0; c < scene.size(); ++c) {
    const Plane<float>& factor = scene[c];
    combine<float>(1, factor, -1, data[c], context);
    mapPlanes(context, ownPower, std::multiplies<>(), factor, factor);
    mapPlanes(context, factor, std::multiplies<>(), factor, change);
    for (const Plane<float>* plane : {&ownPower, &factor}) boxMean(*plane, reach, context);
    const auto shrunk = [](float product, float ofLuma, float ofColour) {
      return product / ofLuma * std::min(product * product / (sure * ofLuma * ofColour + 1e-20F), 1.0F);
    };
    mapPlanes(context, factor, shrunk, factor, power, ownPower);
    boxMean(factor, reach, context);
    boxMean(data[c], 1, context);
    const auto joined = [](float grey, float colour, float by, float step) { return grey + colour + by * step; };
    mapPlanes(context, scene[c], joined, luma, data[c], factor, change);
    toLight(tone_, scene[c], context);
  }
}

}  // namespace deblur
