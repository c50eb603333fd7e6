#include "addon/operation.h"
#include "addon/restore_arguments.h"
#include "restore/convolve.h"
#include "restore/periodogram.h"
#include "restore/stopping.h"
#include "restore/wiener.h"
#include "solvers/patch_prior.h"

namespace deblur::addon {
namespace {

constexpr int mostSteps = 1 << 30;

Problem problemOf(const Arguments& arguments) {
  return {visibilityOf(arguments),
          fieldOf(arguments, "field"),
          arguments.number("gain"),
          arguments.boundary("boundary"),
          arguments.number("unit"),
          arguments.number("clip"),
          arguments.number("ceiling"),
          arguments.flag("linearLight"),
          arguments.integer("tileSize", 0, Arguments::maxSide),
          std::max(0.0, arguments.number("overlap"))};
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
  const auto apply = arguments.flag("whole") ? periodicWiener : wiener;
  return [=](const Context& context) { apply(problem, filter, result, context); };
}

Work bindMeasureRings(const Arguments& arguments) {
  const Problem problem = problemOf(arguments);
  const Span<double> picture = arguments.array<double>("picturePower");
  auto* transfer = arguments.array<double>("transferPower", picture.size);
  return [=](const Context& context) {
    Periodogram(problem, context).rings(static_cast<int>(picture.size), picture.data, transfer);
  };
}

Work bindFitNoise(const Arguments& arguments) {
  const Problem problem = problemOf(arguments);
  const Span<double> variances = arguments.array<double>("variances");
  const auto lowest = static_cast<float>(arguments.number("lowest"));
  const auto split = static_cast<float>(arguments.number("split"));
  auto* middle = arguments.array<double>("middle", variances.size);
  auto* high = arguments.array<double>("high", variances.size);
  return [=](const Context& context) {
    const Periodogram periodogram(problem, context);
    periodogram.fitNoise(lowest, split, variances.data, variances.size, middle, context);
    periodogram.fitNoise(split, 1, variances.data, variances.size, high, context);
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
  const double noise = arguments.number("noise");
  const int most = arguments.integer("mostSteps", 1, mostSteps);
  auto* count = arguments.array<int32_t>("count", 1);
  return [=](const Context& context) { *count = countLucySteps(problem, settings, noise, most, context); };
}

Work bindPatchPrior(const Arguments& arguments) {
  const KernelField field = fieldOf(arguments, "field");
  std::vector<PriorStep> schedule;
  for (const Arguments& step : arguments.list("schedule")) {
    schedule.push_back({step.number("tvWeight"), step.number("tvThreshold"), step.number("trust"),
                        step.number("momentum"), step.number("noiseFactor"), step.number("totalFactor")});
  }
  return bindSolver(arguments, [=](const Observation& observation, Blur<float>& blur, const Context& context) {
    auto prior = std::make_unique<PatchPrior>(observation, field, schedule, context);
    return std::make_unique<Splitting>(observation, blur, std::move(prior), context);
  });
}

const Operation convolveOperation("convolve", bindConvolve);
const Operation wienerOperation("wiener", bindWiener);
const Operation ringsOperation("measureRings", bindMeasureRings);
const Operation fitNoiseOperation("fitNoise", bindFitNoise);
const Operation lucyOperation("richardsonLucy", bindRichardsonLucy);
const Operation lucyStepsOperation("countLucySteps", bindCountLucySteps);
const Operation patchPriorOperation("patchPrior", bindPatchPrior);

}  // namespace
}  // namespace deblur::addon
