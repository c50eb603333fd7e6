#include "addon/operation.h"
#include "fft/transform.h"

namespace deblur::addon {
namespace {

template <class T>
Work bindTransformOf(const Arguments& arguments) {
  const auto domain = arguments.choice<Domain>("domain", {"real", "complex"});
  const auto direction = arguments.choice<Direction>("direction", {"forward", "inverse"});
  const int rows = arguments.integer("rows", 1, Arguments::maxSide);
  const int columns = arguments.integer("columns", 1, Arguments::maxSide);
  const size_t signalSize = static_cast<size_t>(rows) * columns * (domain == Domain::real ? 1 : 2);
  const size_t spectrumSize = domain == Domain::real ? static_cast<size_t>(rows) * (columns / 2 + 1) * 2 : signalSize;
  const bool forward = direction == Direction::forward;
  const T* input = arguments.array<T>("input", forward ? signalSize : spectrumSize);
  const size_t outputSize = forward ? spectrumSize : signalSize;
  T* output = arguments.array<T>("output", outputSize);
  if (arguments.flag("freshOutput")) adviseHugePages(output, outputSize * sizeof(T));
  return [=](const Context& context) { transform(domain, direction, rows, columns, input, output, context); };
}

Work bindTransform(const Arguments& arguments) {
  return arguments.sampleType("input") == SampleType::float64 ? bindTransformOf<double>(arguments)
                                                              : bindTransformOf<float>(arguments);
}

const Operation transformOperation("transform", bindTransform);

}  // namespace
}  // namespace deblur::addon
