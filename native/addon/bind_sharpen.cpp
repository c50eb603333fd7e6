#include <limits>

#include "addon/operation.h"
#include "filters/separable.h"

namespace deblur::addon {
namespace {

Work bindFilterSeparable(const Arguments& arguments) {
  const ImageView image = arguments.image("image");
  const ImageView result = arguments.outputImage("result", image);
  Arguments::require(result.type == image.type, "result", "differs in type from the input");
  const Span<double> span = arguments.array<double>("taps");
  Arguments::require(span.size >= 1 && span.size <= 1024, "taps", "has the wrong length");
  const std::vector<double> taps(span.data, span.data + span.size);
  const Boundary boundary = arguments.boundary("boundary");
  const double white = arguments.has("white") ? arguments.number("white") : std::numeric_limits<double>::infinity();
  return [=](const Context& context) { filterSeparable(image, taps, boundary, white, result, context); };
}

const Operation filterSeparableOperation("filterSeparable", bindFilterSeparable);

}  // namespace
}  // namespace deblur::addon
