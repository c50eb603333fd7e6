#include "addon/operation.h"
#include "addon/restore_arguments.h"
#include "blind/shake/refine.h"
#include "image/blend.h"
#include "survey/luminance.h"
#include "survey/sparsity.h"

namespace deblur::addon {
namespace {

constexpr int mostRounds = 1000;

struct GreyPlanes {
  PlaneView<float> grey;
  PlaneView<float> valid;
};

GreyPlanes greyPlanesOf(const Arguments& arguments) {
  const GreyPlanes planes{arguments.plane<float>("grey"), arguments.plane<float>("valid")};
  Arguments::require(planes.valid.width == planes.grey.width && planes.valid.height == planes.grey.height, "valid",
                     "differs in size from grey");
  return planes;
}

float single(const Arguments& arguments, const char* name) { return static_cast<float>(arguments.number(name)); }

Ramp rampOf(const Arguments& arguments, const char* name) {
  const Arguments ends = arguments.object(name);
  const Ramp ramp{single(ends, "first"), single(ends, "last")};
  Arguments::require(ramp.first > 0 && ramp.last > 0, name, "must be positive");
  return ramp;
}

Work bindReadGrey(const Arguments& arguments) {
  const Visibility visibility = visibilityOf(arguments);
  const Rect region = arguments.rect("region", visibility.image.width, visibility.image.height);
  const int step = arguments.integer("step", 1, Arguments::maxSide);
  const GreySource source{
      visibility, region.left, region.top, step, arguments.number("unit"), single(arguments, "clip")};
  const GreyPlanes planes = greyPlanesOf(arguments);
  Arguments::require(
      planes.grey.width <= (region.width - 1) / step + 1 && planes.grey.height <= (region.height - 1) / step + 1,
      "grey", "is larger than the region");
  auto* validShare = arguments.array<double>("validShare", 1);
  return [=](const Context& context) { *validShare = readGrey(source, planes.grey, planes.valid, context); };
}

Work bindFindWindow(const Arguments& arguments) {
  const GreyPlanes planes = greyPlanesOf(arguments);
  const int width = arguments.integer("width", 1, planes.grey.width);
  const int height = arguments.integer("height", 1, planes.grey.height);
  auto* corner = arguments.array<int32_t>("corner", 2);
  return [=](const Context& context) {
    const Rect window = findWindow(planes.grey, planes.valid, width, height, context);
    corner[0] = window.left;
    corner[1] = window.top;
  };
}

Work bindRefineKernel(const Arguments& arguments) {
  const GreyPlanes planes = greyPlanesOf(arguments);
  const Rect window = arguments.rect("window", planes.grey.width, planes.grey.height);
  const PlaneView<float> kernel = arguments.plane<float>("kernel");
  Arguments::require(kernel.width % 2 == 1 && kernel.height % 2 == 1, "kernel", "must have odd sides");
  auto* gains = arguments.array<float>("gains", directionCount);
  auto* cost = arguments.array<double>("cost", 1);
  const RefineSettings settings{
      arguments.integer("settlingRounds", 1, mostRounds),
      arguments.integer("rounds", 0, mostRounds),
      single(arguments, "noise"),
      rampOf(arguments, "slack"),
      rampOf(arguments, "edgeShare"),
      rampOf(arguments, "pressure"),
      {single(arguments, "tilt"), single(arguments, "softness")},
      {single(arguments, "sparsity"), single(arguments, "floor"), single(arguments, "neighbours"),
       single(arguments, "smoothness"), single(arguments, "leastSmoothness")}};
  return [=](const Context& context) {
    DirectionGains directions;
    std::copy_n(gains, directionCount, directions.begin());
    *cost = refineKernel(planes.grey.crop(window), planes.valid.crop(window), settings, kernel, directions, context);
    std::copy(directions.begin(), directions.end(), gains);
  };
}

Work bindBlend(const Arguments& arguments) {
  const ImageView original = arguments.image("original");
  const ImageView result = arguments.outputImage("result", original);
  Arguments::require(result.type == original.type, "result", "has the wrong type");
  const double share = std::clamp(arguments.number("share"), 0.0, 1.0);
  return [=](const Context& context) { blend(original, share, result, context); };
}

Work bindGradientEvenness(const Arguments& arguments) {
  const PlaneView<float> grey = arguments.plane<float>("grey");
  const int step = arguments.integer("step", 1, Arguments::maxSide);
  auto* evenness = arguments.array<double>("evenness", 1);
  return [=](const Context& context) { *evenness = gradientEvenness(grey, step, context); };
}

const Operation evennessOperation("gradientEvenness", bindGradientEvenness);
const Operation blendOperation("blend", bindBlend);
const Operation readGreyOperation("readGrey", bindReadGrey);
const Operation findWindowOperation("findWindow", bindFindWindow);
const Operation refineKernelOperation("refineKernel", bindRefineKernel);

}  // namespace
}  // namespace deblur::addon
