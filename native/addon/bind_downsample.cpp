#include <limits>

#include "addon/operation.h"
#include "filters/downsample.h"

namespace deblur::addon {
namespace {

std::vector<double> valuesOf(const Arguments& arguments, const char* name) {
  const Span<double> values = arguments.array<double>(name);
  return {values.data, values.data + values.size};
}

Work bindDownsample(const Arguments& arguments) {
  const ImageView from = arguments.image("from");
  const ImageView to = arguments.image("to");
  const Sampler sampler{arguments.number("spacing"), arguments.number("reach"), valuesOf(arguments, "runningIntegral"),
                        valuesOf(arguments, "equalizer")};
  Arguments::require(to.channels == from.channels, "to", "differs in channels from the input");
  Arguments::require(sampler.runningIntegral.size() >= 2, "runningIntegral", "is too short");
  Arguments::require(sampler.equalizer.size() % 2 == 1, "equalizer", "must have an odd length");
  Arguments::require(sampler.spacing >= 1 && sampler.reach > 0, "spacing", "or reach is too small");
  const double farthest =
      sampler.reach + sampler.spacing * (std::max(to.width, to.height) + static_cast<double>(sampler.equalizer.size()));
  Arguments::require(farthest < 2.0 * Arguments::maxSide, "reach", "is too large");
  const double fullAlpha = arguments.number("fullAlpha");
  const double white = arguments.has("white") ? arguments.number("white") : std::numeric_limits<double>::infinity();
  return [=](const Context& context) { downsample(from, sampler, fullAlpha, white, to, context); };
}

const Operation downsampleOperation("downsample", bindDownsample);

}  // namespace
}  // namespace deblur::addon
