#include "solvers/restraint.h"

#include "image/arithmetic.h"
#include "image/halve.h"
#include "image/morphology.h"
#include "survey/picture.h"

namespace deblur {

// The backgrounds and the errors are smooth, and so are found at half the size.
void raiseHalos(const Channels& scene, const Channels& data, int size, float haloShare, const Context& context) {
  const auto highest = [=](float error, float sample, float background) {
    return std::max(error, haloShare * (sample - background));
  };
  const Plane<float> halfErrors(data[0].width / 2, data[0].height / 2);
  const Plane<float> peaks(halfErrors.width, halfErrors.height);
  Channels backgrounds;
  for (const Plane<float>& channel : data) {
    const Plane<float>& background = backgrounds.emplace_back(halved(channel, context));
    erode(background, (size + 4) / 8, context);
    for (int pass = 0; pass < 2; ++pass) boxMean(background, (size + 4) / 16, context);
    joinFours(
        channel, peaks, [](float a, float b) { return std::max(a, b); }, context);
    mapPlanes(context, halfErrors, highest, halfErrors, peaks, background);
  }
  dilate(halfErrors, size / 4, context);
  boxMean(halfErrors, size / 6, context);
  const auto raised = [](float light, float background, float error) {
    const float fall = std::max(background - light, 0.0F);
    return light + fall * error * error / (fall * fall + error * error + 1e-20F);
  };
  const Plane<float> errors(data[0].width, data[0].height);
  const Plane<float> background(errors.width, errors.height);
  enlarge(halfErrors, errors, context);
  for (size_t c = 0; c < scene.size(); ++c) {
    enlarge(backgrounds[c], background, context);
    mapPlanes(context, scene[c], raised, scene[c], background, errors);
  }
}

void tieColour(const Channels& scene, Channels data, float clip, const Context& context) {
  // The factors are fitted at half the size. A longer reach loses the colour of small things.
  constexpr int reach = 1;
  static constexpr float epsilon = 0.012F;
  // Under this squared correlation the factor may be chance's, and is shrunk.
  static constexpr float sure = 0.5F;
  // A little above the clip, past which a lamp would outweigh all around it.
  const auto clipped = [white = 1.03F * clip](float value) { return std::min(std::max(value, 0.0F), white); };
  for (size_t c = 0; c < scene.size(); ++c) {
    mapPlanes(context, scene[c], clipped, scene[c]);
    mapPlanes(context, data[c], clipped, data[c]);
  }
  const Plane<float> luma = lumaOf(scene, context);
  const Plane<float> change = lumaOf(data, context);
  for (size_t c = 0; c < scene.size(); ++c) {
    mapPlanes(context, scene[c], std::minus<>(), scene[c], data[c]);
    mapPlanes(context, data[c], std::minus<>(), data[c], change);
  }
  mapPlanes(context, change, std::minus<>(), luma, change);

  const Plane<float> halfChange = halved(change, context);
  const auto meanProduct = [&](PlaneView<const float> first, PlaneView<const float> second) {
    Plane<float> product(first.width, first.height);
    mapPlanes(context, product, std::multiplies<>(), first, second);
    boxMean(product, reach, context);
    return product;
  };
  const Plane<float> power = meanProduct(halfChange, halfChange);
  const auto shrunk = [](float product, float ofLuma, float ofColour) {
    ofLuma += epsilon * epsilon;
    return product / ofLuma * std::min(product * product / (sure * ofLuma * ofColour + 1e-20F), 1.0F);
  };
  const auto joined = [](float grey, float colour, float by, float step) { return grey + colour + by * step; };
  for (size_t c = 0; c < scene.size(); ++c) {
    const Plane<float> factor = halved(scene[c], context);
    mapPlanes(context, factor, std::minus<>(), factor, halfChange);
    mapPlanes(context, factor, shrunk, meanProduct(factor, halfChange), power, meanProduct(factor, factor));
    boxMean(factor, reach, context);
    enlarge(factor, scene[c], context);
    boxMean(data[c], 1, context);
    mapPlanes(context, scene[c], joined, luma, data[c], scene[c], change);
  }
}

}  // namespace deblur
