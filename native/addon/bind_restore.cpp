#include "addon/operation.h"
#include "addon/restore_arguments.h"
#include "restore/convolve.h"
#include "restore/rings.h"
#include "restore/wiener.h"
#include "solvers/patch_prior.h"
#include "solvers/total_variation.h"
#include "solvers/tuning.h"

namespace deblur::addon {
namespace {

constexpr int mostSteps = 1 << 30;

Problem problemOf(const Arguments& arguments) {
  if (arguments.has("tuning")) std::copy_n(arguments.array<float>("tuning", 48), 48, tuning);
  return {visibilityOf(arguments),       fieldOf(arguments, "field"),
          arguments.number("gain"),      arguments.boundary("boundary"),
          arguments.number("unit"),      arguments.number("clip"),
          arguments.flag("linearLight"), arguments.integer("tileSize", 0, Arguments::maxSide)};
}

LucySettings lucySettingsOf(const Arguments& arguments) {
  return {arguments.flag("accelerate"), static_cast<float>(arguments.number("smoothing"))};
}

Work bindSolver(const Arguments& arguments, const MakeSolver& makeSolver) {
  const Problem problem = problemOf(arguments);
  const int steps = arguments.integer("steps", 1, mostSteps);
  const ImageView result = arguments.outputImage("result", problem.image());
  return [=](const Context& context) { deconvolve(problem, makeSolver, steps, result, context); };
}

Work bindConvolve(const Arguments& arguments) {
  const ImageView image = arguments.image("image");
  const KernelField field = fieldOf(arguments, "field");
  const Boundary boundary = arguments.boundary("boundary");
  const ImageView result = arguments.outputImage("result", image);
  return [=](const Context& context) { convolve(image, field, boundary, result, context); };
}

Work bindWiener(const Arguments& arguments) {
  const Problem problem = problemOf(arguments);
  const Span<double> table = arguments.array<double>("noiseToSignal");
  Arguments::require(table.size > 0, "noiseToSignal", "is empty");
  const WienerFilter filter{{table.data, table.data + table.size}, arguments.number("cutoff")};
  const ImageView result = arguments.outputImage("result", problem.image());
  return [=](const Context& context) { wiener(problem, filter, result, context); };
}

Work bindMeasureRings(const Arguments& arguments) {
  const Problem problem = problemOf(arguments);
  const Span<double> picture = arguments.array<double>("picturePower");
  auto* transfer = arguments.array<double>("transferPower", picture.size);
  return [=](const Context& context) {
    measureRings(problem, static_cast<int>(picture.size), picture.data, transfer, context);
  };
}

Work bindRichardsonLucy(const Arguments& arguments) {
  const LucySettings settings = lucySettingsOf(arguments);
  return bindSolver(arguments, [=](const Observation& observation, Blur<float>& blur, const Context& context) {
    return std::make_unique<RichardsonLucy>(observation, blur, settings, context);
  });
}

Work bindCountLucySteps(const Arguments& arguments) {
  const Problem problem = problemOf(arguments);
  const LucySettings settings = lucySettingsOf(arguments);
  const double misfit = arguments.number("misfit");
  const double stall = arguments.number("stall");
  const int most = arguments.integer("mostSteps", 1, mostSteps);
  auto* count = arguments.array<int32_t>("count", 1);
  return [=](const Context& context) { *count = countLucySteps(problem, settings, misfit, stall, most, context); };
}

Work bindTotalVariation(const Arguments& arguments) {
  const double weight = arguments.number("weight");
  const double threshold = arguments.number("threshold");
  return bindSolver(arguments, [=](const Observation& observation, Blur<float>& blur, const Context& context) {
    return std::make_unique<Splitting>(observation, blur,
                                       std::make_unique<TotalVariation>(observation, weight, threshold), context);
  });
}

Work bindPatchPrior(const Arguments& arguments) {
  const KernelField field = fieldOf(arguments, "field");
  const PatchSettings settings{arguments.number("noise"),     arguments.number("firstLevel"),
                               arguments.number("lastLevel"), arguments.integer("patchSteps", 0, mostSteps),
                               arguments.number("weight"),    arguments.number("contrast")};
  return bindSolver(arguments, [=](const Observation& observation, Blur<float>& blur, const Context& context) {
    return std::make_unique<Splitting>(observation, blur, std::make_unique<PatchPrior>(observation, field, settings),
                                       context);
  });
}

const Operation convolveOperation("convolve", bindConvolve);
const Operation wienerOperation("wiener", bindWiener);
const Operation ringsOperation("measureRings", bindMeasureRings);
const Operation lucyOperation("richardsonLucy", bindRichardsonLucy);
const Operation lucyStepsOperation("countLucySteps", bindCountLucySteps);
const Operation totalVariationOperation("totalVariation", bindTotalVariation);
const Operation patchPriorOperation("patchPrior", bindPatchPrior);

}  // namespace
}  // namespace deblur::addon
