// What is measured on a picture, and done about its hidden pixels, before and after it is filtered.

#include <cmath>

#include "addon/operation.h"
#include "addon/restore_arguments.h"
#include "survey/noise.h"
#include "survey/statistics.h"

namespace deblur::addon {
namespace {

ImageView resultLike(const Arguments& arguments, const ImageView& image) {
  const ImageView result = arguments.outputImage("result", image);
  Arguments::require(result.type == image.type, "result", "has the wrong type");
  return result;
}

Work bindAnyHidden(const Arguments& arguments) {
  const Visibility visibility = visibilityOf(arguments);
  auto* answer = arguments.array<uint8_t>("answer", 1);
  return [=](const Context& context) { *answer = anyHidden(visibility, context) ? 1 : 0; };
}

Work bindFillHidden(const Arguments& arguments) {
  const Visibility visibility = visibilityOf(arguments);
  const ImageView result = resultLike(arguments, visibility.image);
  return [=](const Context& context) { fillHidden(visibility, result, context); };
}

Work bindKeepAlpha(const Arguments& arguments) {
  const ImageView image = arguments.image("image");
  const ImageView result = resultLike(arguments, image);
  return [=](const Context& context) { keepAlpha(image, result, context); };
}

Work bindStatistics(const Arguments& arguments) {
  const ImageView image = arguments.image("image");
  auto* values = arguments.array<double>("values", 3);
  return [=](const Context& context) {
    values[0] = sampleUnit(image, context);
    const Moments moments = sampleMoments(image, values[0], context);
    values[1] = moments.mean;
    values[2] = moments.deviation;
  };
}

Work bindReadNoise(const Arguments& arguments) {
  const Visibility visibility = visibilityOf(arguments);
  const double unit = arguments.number("unit");
  const double white = arguments.has("white") ? arguments.number("white") : INFINITY;
  auto* values = arguments.array<double>("values", 3);
  return [=](const Context& context) {
    const NoiseReadings readings = readNoise(visibility, unit, white, context);
    values[0] = readings.fine;
    values[1] = readings.coarse;
    values[2] = readings.jpegStep;
  };
}

const Operation anyHiddenOperation("anyHidden", bindAnyHidden);
const Operation fillHiddenOperation("fillHidden", bindFillHidden);
const Operation keepAlphaOperation("keepAlpha", bindKeepAlpha);
const Operation statisticsOperation("sampleStatistics", bindStatistics);
const Operation readNoiseOperation("readNoise", bindReadNoise);

}  // namespace
}  // namespace deblur::addon
