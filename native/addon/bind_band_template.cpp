#include <algorithm>

#include "addon/operation.h"
#include "blind/parametric/band_template.h"

namespace deblur::addon {
namespace {

constexpr int largestSize = 1024;

PlaneView<float> halfSpectrum(const Arguments& arguments) {
  const PlaneView<float> plane = arguments.plane<float>("spectrum");
  const bool fits = plane.height <= largestSize && plane.height == 2 * (plane.width - 1);
  Arguments::require(fits, "spectrum", "is not the half spectrum of a square");
  return plane;
}

Span<double> angleList(const Arguments& arguments) {
  const Span<double> angles = arguments.array<double>("angles");
  const bool inRange = std::all_of(angles.data, angles.data + angles.size, [](double a) { return a >= 0 && a < 4; });
  Arguments::require(inRange, "angles", "must lie in half a turn");
  return angles;
}

Work bindLogAmplitude(const Arguments& arguments) {
  const ImageView image = arguments.image("image");
  const PlaneView<float> spectrum = halfSpectrum(arguments);
  Arguments::require(spectrum.height <= std::min(image.width, image.height), "image", "is too small");
  return [=](const Context& context) { logAmplitude(image, spectrum, context); };
}

Work bindDirectionScores(const Arguments& arguments) {
  const PlaneView<float> spectrum = halfSpectrum(arguments);
  const double width = arguments.number("width");
  const Span<double> angles = angleList(arguments);
  double* scores = arguments.array<double>("scores", angles.size);
  return [=](const Context& context) {
    context.forEach(angles.size, [&](size_t i) { scores[i] = directionScore(spectrum, angles.data[i], width); });
  };
}

// `matches` gets a length and its correlation for each angle.
Work bindMatchLengths(const Arguments& arguments) {
  const PlaneView<float> spectrum = halfSpectrum(arguments);
  const double shortest = arguments.number("shortest");
  const int longest = arguments.integer("longest", 1, largestSize);
  Arguments::require(shortest > 0, "shortest", "is not positive");
  const Span<double> angles = angleList(arguments);
  double* matches = arguments.array<double>("matches", 2 * angles.size);
  return [=](const Context& context) {
    const StripePatterns patterns(spectrum.height, shortest, longest);
    context.forEach(angles.size, [&](size_t i) {
      const LengthMatch match = patterns.match(spectrum, angles.data[i]);
      matches[2 * i] = match.length;
      matches[2 * i + 1] = match.correlation;
    });
  };
}

// `merits` gets a row of `count` widths for each length.
Work bindTemplateMerits(const Arguments& arguments) {
  const TemplateModel model{arguments.integer("size", 2, largestSize), arguments.number("shortest"),
                            arguments.number("falloff")};
  Arguments::require(model.shortest > 0, "shortest", "is not positive");
  const int count = arguments.integer("count", 1, largestSize);
  const Span<double> lengths = arguments.array<double>("lengths");
  double* merits = arguments.array<double>("merits", lengths.size * count);
  return [=](const Context& context) {
    context.forEach(lengths.size, [&](size_t i) {
      const std::vector<double> row = templateMerits(model, lengths.data[i], count);
      std::copy(row.begin(), row.end(), merits + i * count);
    });
  };
}

const Operation logAmplitudeOperation("logAmplitude", bindLogAmplitude);
const Operation directionScoresOperation("directionScores", bindDirectionScores);
const Operation matchLengthsOperation("matchLengths", bindMatchLengths);
const Operation templateMeritsOperation("templateMerits", bindTemplateMerits);

}  // namespace
}  // namespace deblur::addon
