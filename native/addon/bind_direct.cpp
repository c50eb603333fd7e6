#include "addon/operation.h"
#include "addon/restore_arguments.h"
#include "restore/direct.h"

namespace deblur::addon {
namespace {

Work bindDirectAmplification(const Arguments& arguments) {
  const KernelField field = fieldOf(arguments, "field");
  const int width = arguments.integer("width", 1, Arguments::maxSide);
  const int height = arguments.integer("height", 1, Arguments::maxSide);
  const Boundary boundary = arguments.boundary("boundary");
  double* amplification = arguments.array<double>("amplification", 1);
  return [=](const Context& context) { *amplification = directAmplification(field, width, height, boundary, context); };
}

Work bindSolveDirect(const Arguments& arguments) {
  const ImageView image = arguments.image("image");
  const ImageView result = arguments.outputImage("result", image);
  const KernelField field = fieldOf(arguments, "field");
  const Boundary boundary = arguments.boundary("boundary");
  uint8_t* solved = arguments.array<uint8_t>("solved", 1);
  return [=](const Context& context) { *solved = solveDirect(image, field, boundary, result, context) ? 1 : 0; };
}

const Operation directAmplificationOperation("directAmplification", bindDirectAmplification);
const Operation solveDirectOperation("solveDirect", bindSolveDirect);

}  // namespace
}  // namespace deblur::addon
