#include "addon/operation.h"

namespace deblur::addon {
namespace {

Work bindCopySamples(const Arguments& arguments) {
  const ImageView from = arguments.image("from");
  const ImageView to = arguments.outputImage("to", from);
  Arguments::require(from.type == to.type, "to", "has the wrong type");
  auto* firstFault = arguments.array<double>("firstFault", 1);
  return [=](const Context&) { *firstFault = static_cast<double>(copySamples(from, to)); };
}

const Operation copyOperation("copySamples", bindCopySamples);

}  // namespace
}  // namespace deblur::addon
