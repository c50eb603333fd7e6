#include "solvers/luma.h"

#include "image/arithmetic.h"
#include "image/halve.h"
#include "survey/picture.h"

namespace deblur {
namespace {

Plane<float> enlargedLuma(const Channels& half, const Observation& whole, const Context& context) {
  Plane<float> enlarged(whole.width(), whole.height());
  enlarge(lumaOf(half, context), enlarged, context);
  return enlarged;
}

// A mix does not clip where its channels do. So a clipped sample takes its rough value, and counts for little.
Observation lumaOfObservation(const Observation& colours, const Channels& roughData, const Context& context) {
  static constexpr float clippedWeight = 0.1F;
  Observation luma{colours.window,      colours.boundary, {}, copyOf(colours.weight.view()), INFINITY, {},
                   colours.typicalLight};
  const Plane<float>& sum = luma.channels.emplace_back(lumaOf(colours.channels, context));
  for (size_t c = 0; c < 3; ++c) {
    const Plane<float>& data = colours.channels[c];
    const float clip = colours.clip;
    const float share = lumaMix[c];
    if (!colours.glare.empty()) combine<float>(1, sum, -share, colours.glare[c], context);
    if (!anyAbove(data, clip)) continue;
    const Plane<float> rough(data.width, data.height);
    enlarge(roughData[c], rough, context);
    if (!colours.glare.empty()) combine<float>(1, rough, 1, colours.glare[c], context);
    const auto raised = [=](float mix, float sample, float guess) {
      return sample < clip ? mix : mix + share * std::max(guess - sample, 0.0F);
    };
    mapPlanes(context, sum, raised, sum, data, rough);
    const auto lowered = [=](float left, float whole, float sample) {
      return sample < clip ? left : left - share * (1 - clippedWeight) * whole;
    };
    mapPlanes(context, luma.weight, lowered, luma.weight, colours.weight, data);
  }
  return luma;
}

}  // namespace

LumaAlone::LumaAlone(const Observation& observation, RoughColours rough, const MakeInner& makeInner,
                     const Context& context)
    : luma_(lumaOfObservation(observation, rough.data, context)), colours_(std::move(rough.scene)) {
  Channels start;
  start.push_back(enlargedLuma(colours_, luma_, context));
  inner_ = makeInner(luma_, std::move(start));
}

Channels LumaAlone::finish(const Context& context) {
  const Channels luma = inner_->finish(context);
  inner_.reset();
  const Plane<float> rough = enlargedLuma(colours_, luma_, context);
  // Detail has the hue of what is around it, and in the dark has none.
  static constexpr float dark = 0.01F;
  const auto detailed = [](float colour, float roughLuma, float fineLuma) {
    return colour + (fineLuma - roughLuma) * (std::max(colour, 0.0F) + dark) / (std::max(roughLuma, 0.0F) + dark);
  };
  Channels scene = makeChannels(3, luma_.width(), luma_.height());
  for (size_t c = 0; c < 3; ++c) {
    enlarge(colours_[c], scene[c], context);
    mapPlanes(context, scene[c], detailed, scene[c], rough, luma[0]);
  }
  return scene;
}

}  // namespace deblur
