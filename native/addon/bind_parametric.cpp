#include <cmath>

#include "addon/operation.h"
#include "blind/parametric/spectrum_fit.h"
#include "blind/parametric/stripes.h"
#include "survey/spectrum.h"

namespace deblur::addon {
namespace {

PlaneView<float> halfSpectrum(const Arguments& arguments, const char* name) {
  const PlaneView<float> plane = arguments.plane<float>(name);
  const bool fits = plane.height >= 16 && plane.height <= 1024 && plane.height == 2 * (plane.width - 1);
  Arguments::require(fits, name, "is not the half spectrum of a tile");
  return plane;
}

Work bindAveragePower(const Arguments& arguments) {
  const PlaneView<float> grey = arguments.plane<float>("grey");
  const PlaneView<float> power = halfSpectrum(arguments, "power");
  const double drowning = arguments.number("drowning");
  return [=](const Context& context) {
    averagePower(grey, power, context);
    drownArtefacts(power, drowning);
  };
}

// `fits` gets the size, the angle, the fill and the cost for each start, and `ripple` what the first leaves over.
Work bindFitSpectrum(const Arguments& arguments) {
  const PlaneView<float> power = halfSpectrum(arguments, "power");
  const Arguments given = arguments.object("prior");
  const SpectrumPrior prior{given.number("falloff"), given.number("softness"),   given.number("lensRadius"),
                            given.number("slope"),   given.number("bend"),       given.number("anisotropy"),
                            given.number("twist"),   given.number("noiseSlope"), given.number("blocks"),
                            given.number("tail"),    given.number("fill"),       given.number("fillWeight")};
  const double fullWeightBelow = given.number("fullWeightBelow");
  const int sectors = arguments.integer("sectors", 1, 64);
  const int steps = arguments.integer("steps", 0, 1000);
  const double noise = arguments.number("noise");
  const double rivalCost = arguments.has("rivalCost") ? arguments.number("rivalCost") : HUGE_VAL;
  std::vector<BlurFit> starts;
  for (const Arguments& start : arguments.list("starts")) {
    starts.push_back({start.choice<BlurModel>("model", {"none", "motion", "defocus", "gaussian"}), start.number("size"),
                      start.number("angle")});
    Arguments::require(starts.back().size > 0, "size", "is not positive");
  }
  double* fits = arguments.array<double>("fits", 4 * starts.size());
  const size_t bins = static_cast<size_t>(power.width) * power.height;
  float* ripple = arguments.has("ripple") ? arguments.array<float>("ripple", bins) : nullptr;
  return [=](const Context& context) {
    const SpectrumFit fitter(PolarBins(power, sectors, fullWeightBelow), prior, noise * noise);
    context.forEach(starts.size(), [&](size_t i) {
      const BlurFit fit = fitter.refine(starts[i], steps, rivalCost, context, i == 0 ? ripple : nullptr);
      fits[4 * i] = fit.size;
      fits[4 * i + 1] = fit.angle;
      fits[4 * i + 2] = fit.fill;
      fits[4 * i + 3] = fit.cost;
    });
  };
}

// `found` gets as many lengths and angles as there are, or as it has room for.
Work bindFindStripes(const Arguments& arguments) {
  const PlaneView<float> ripple = halfSpectrum(arguments, "ripple");
  const double longest = arguments.number("longest");
  Arguments::require(longest >= 0, "longest", "is negative");
  const Span<double> found = arguments.array<double>("found");
  return [=](const Context& context) {
    const std::vector<Stripes> stripes = findStripes(ripple, longest, context);
    for (size_t i = 0; i < std::min(stripes.size(), found.size / 2); ++i) {
      found.data[2 * i] = stripes[i].length;
      found.data[2 * i + 1] = stripes[i].angle;
    }
  };
}

const Operation averagePowerOperation("averagePower", bindAveragePower);
const Operation fitSpectrumOperation("fitSpectrum", bindFitSpectrum);
const Operation findStripesOperation("findStripes", bindFindStripes);

}  // namespace
}  // namespace deblur::addon
