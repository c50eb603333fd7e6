#include "addon/operation.h"
#include "addon/restore_arguments.h"
#include "blind/field/sample.h"

namespace deblur::addon {
namespace {

constexpr int mostSteps = 1 << 20;

// As lib/field/sample.ts makes it. Each array holds planes of the window's size, one after another.
FieldSample sampleOf(const Arguments& arguments) {
  const auto side = [&](const char* name) { return arguments.integer(name, 1, Arguments::maxSide); };
  const auto place = [&](const char* name) { return arguments.integer(name, -Arguments::maxSide, Arguments::maxSide); };
  const Rect area{place("left"), place("top"), side("width"), side("height")};
  const size_t size = static_cast<size_t>(area.width) * area.height;
  const auto plane = [&](const char* name, size_t index, size_t count) {
    return PlaneView<float>{arguments.array<float>(name, count * size) + index * size, area.width, area.height,
                            area.width};
  };
  return {{area, side("frameWidth"), side("frameHeight"), false},
          {{plane("sharp", 0, 2), plane("sharp", 1, 2)}},
          {{plane("blurred", 0, 2), plane("blurred", 1, 2)}},
          plane("weight", 0, 1),
          plane("variance", 0, 1)};
}

// Fills a sample's blurred gradients and weight, inside a margin.
Work bindReadGradients(const Arguments& arguments) {
  const ImageView image = arguments.image("image");
  const Rect region = arguments.rect("region", image.width, image.height);
  const FieldSample sample = sampleOf(arguments.object("sample"));
  const Rect area = sample.window.area;
  const int margin = arguments.integer("margin", 0, (std::min(area.width, area.height) - 1) / 2);
  const Rect inner{margin, margin, area.width - 2 * margin, area.height - 2 * margin};
  const Gradients gradients{{sample.blurred.along[0].crop(inner), sample.blurred.along[1].crop(inner)}};
  const double unit = arguments.number("unit");
  const double clip = arguments.number("clip");
  return [=](const Context& context) {
    readGradients(image, region, unit, clip, gradients, sample.weight.crop(inner), context);
  };
}

Work bindIgnoreFlatAreas(const Arguments& arguments) {
  const FieldSample sample = sampleOf(arguments.object("sample"));
  const double level = arguments.number("level");
  return [=](const Context& context) { ignoreFlatAreas(sample, level, context); };
}

std::vector<FieldSample> samplesFor(const Arguments& arguments, const KernelField& field) {
  std::vector<FieldSample> samples;
  for (const Arguments& each : arguments.list("samples")) {
    const PlaneView<float> plane = samples.emplace_back(sampleOf(each)).weight;
    Arguments::require(plane.width >= field.width && plane.height >= field.height, "samples",
                       "has one that is too small");
  }
  return samples;
}

Work bindInferGradients(const Arguments& arguments) {
  const KernelField field = fieldOf(arguments, "field");
  const std::vector<FieldSample> samples = samplesFor(arguments, field);
  const double noise = arguments.number("noise");
  const double floor = arguments.number("floor");
  const int steps = arguments.integer("steps", 0, mostSteps);
  return [=](const Context& context) {
    const Context inner = samples.size() > 1 ? context.serial() : context;
    context.forEach(samples.size(),
                    [&](size_t index) { inferGradients(samples[index], field, noise, floor, steps, inner); });
  };
}

Work bindFitField(const Arguments& arguments) {
  const KernelField field = fieldOf(arguments, "field");
  double* taps = arguments.object("field").array<double>("data").data;
  const std::vector<FieldSample> samples = samplesFor(arguments, field);
  const FieldFit fit{arguments.number("coupling"), arguments.integer("rounds", 1, mostSteps),
                     arguments.integer("steps", 1, mostSteps), arguments.number("caution"), arguments.flag("unitSum")};
  return [=](const Context& context) { fitField(samples, field, taps, fit, context); };
}

const Operation readGradientsOperation("readGradients", bindReadGradients);
const Operation ignoreFlatAreasOperation("ignoreFlatAreas", bindIgnoreFlatAreas);
const Operation inferGradientsOperation("inferGradients", bindInferGradients);
const Operation fitFieldOperation("fitField", bindFitField);

}  // namespace
}  // namespace deblur::addon
