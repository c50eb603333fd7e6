// Blind, the sharp gradients and the kernels are fitted in turn. Levels are for pictures with a contrast of 0.2.

#include "blind/field/field.h"

#include "image/arithmetic.h"

namespace deblur {
namespace {

// The misfit allowed to a gradient in the last round, unless the noise calls for more. Higher trusts only strong edges.
constexpr double leastMisfit = 0.01;
constexpr double misfitPerNoise = 1.5;
// The first round allows this many times the misfit, and gives this weight to the sharp gradients' uncertainty. More
// leads away from "no blur" sooner, and widens the kernels. Both fall to 1.
constexpr double firstMisfit = 2;
constexpr double firstVarianceWeight = 5;
constexpr float firstDeviation = 0.03F;
// Areas whose gradients are under this many times those of the noise, or under `leastGradient`, say nothing.
constexpr double gradientPerNoise = 1.25;
constexpr double leastGradient = 0.002;
// Taps under this share of a kernel's largest are dropped. Higher removes more noise, and more faint skirts.
constexpr double faintestTap = 0.1;
// How much further than its neighbours a kernel may reach unhindered, in squared distance.
constexpr double freeReach = 3.5;
// The share of a round's change that is added once more. It saves rounds; near 1 the kernels swing.
constexpr double momentum = 0.7;

// `margin` adds pixels of no weight on each side, from which light came in.
Gradients gradientsOf(PlaneView<const float> grey, double gain, int margin, const Context& context) {
  Gradients gradients;
  const auto difference = [gain = static_cast<float>(gain)](float next, float here) { return gain * (next - here); };
  for (int axis = 0; axis < 2; ++axis) {
    gradients[axis] = Plane<float>(grey.width + 2 * margin, grey.height + 2 * margin);
    mapPlanes(context, gradients[axis].crop({margin, margin, grey.width - 1, grey.height - 1}), difference,
              grey.crop({1 - axis, axis}), grey);
  }
  return gradients;
}

// Gradients within `border` of the source's edge have no weight.
FieldSample sampleOf(const FieldSource& source, int margin, int border, const Context& context) {
  Window window = source.window;
  window.area = {window.area.left - margin, window.area.top - margin, window.area.width + 2 * margin,
                 window.area.height + 2 * margin};
  const auto blank = [&] { return Plane<float>(window.area.width, window.area.height); };
  FieldSample sample{window, {}, gradientsOf(source.grey, source.gain, margin, context), blank(), blank()};
  const Rect used{margin + border, margin + border, source.grey.width - 1 - 2 * border,
                  source.grey.height - 1 - 2 * border};
  const auto valid = [&](int x, int y) { return source.valid.crop({border + x, border + y}); };
  const auto weightOf = [](float a, float b, float c) { return std::min({a, b, c}) > 0.5F ? 1.0F : 0.0F; };
  mapPlanes(context, sample.weight.crop(used), weightOf, valid(0, 0), valid(1, 0), valid(0, 1));
  return sample;
}

// Takes the weight from blocks whose gradients have a root mean square under `level`, and that border on no other.
void ignoreFlatAreas(const FieldSample& sample, double level, const Context& context) {
  constexpr int side = 16;
  const Plane<float> power(sample.weight.width, sample.weight.height);
  const Plane<float> nearDetail(power.width, power.height);
  mapPlanes(
      context, power, [](float x, float y) { return (x * x + y * y) / 2; }, sample.blurred[0], sample.blurred[1]);
  for (int top = 0; top < power.height; top += side) {
    for (int left = 0; left < power.width; left += side) {
      const Rect block = intersect(power.bounds(), {left, top, side, side});
      if (dot<float>(power.crop(block), sample.weight.crop(block), context) <=
          square(level) * block.width * block.height)
        continue;
      fillPlane(nearDetail.crop(intersect(power.bounds(), {left - side, top - side, 3 * side, 3 * side})), 1.0F);
    }
  }
  mapPlanes(context, sample.weight, std::multiplies<>(), sample.weight, nearDetail);
}

// Cuts the tap at the origin down to the largest other tap, in a kernel that has most of its weight elsewhere. A spike
// there lets the noise pass for detail, and once it is in a kernel it stays.
void removeSpike(PlaneView<double> kernel) {
  normalize(kernel);
  double& origin = kernel.at(kernel.width / 2, kernel.height / 2);
  if (origin >= 0.5) return;
  const double spike = std::exchange(origin, 0);
  origin = std::min(spike, peakOf(kernel));
}

// Drops faint taps that lie much further out than the neighbouring kernels reach. Where all edges run one way, a kernel
// could spread along them at no cost.
void confine(Field& field) {
  const int centre = field.size / 2;
  const auto distance = [=](int x, int y) { return square(x - centre) + square(y - centre); };
  const Plane<double> spreads(field.columns, field.rows);
  forEachPlace(spreads, [&](double& spread, int column, int row) {
    forEachPlace(field.kernel(row * field.columns + column),
                 [&](double tap, int x, int y) { spread += tap * distance(x, y); });
  });
  forEachPlace(spreads, [&](double& spread, int column, int row) {
    const double own = std::exchange(spread, 1);
    const double widest = peakOf(spreads.crop(intersect(spreads.bounds(), {column - 1, row - 1, 3, 3})));
    spread = own;
    const PlaneView<double> kernel = field.kernel(row * field.columns + column);
    const double peak = peakOf(kernel);
    forEachPlace(kernel, [&](double& tap, int x, int y) {
      if (tap < peak * std::min(0.5, faintestTap * square(distance(x, y) / (freeReach * widest)))) tap = 0;
    });
    normalize(kernel);
  });
}

std::vector<Kernel> kernelsOf(Field& field) {
  std::vector<Kernel> kernels(field.nodes());
  for (int node = 0; node < field.nodes(); ++node) normalize(kernels[node] = copyOf<double>(field.kernel(node)));
  return kernels;
}

}  // namespace

std::vector<Kernel> refineField(const std::vector<FieldSource>& sources, const std::vector<KernelView>& kernels,
                                int columns, int rounds, const Context& context) {
  Field field{kernels.at(0).width, columns, static_cast<int>(kernels.size()) / columns};
  for (int node = 0; node < field.nodes(); ++node) {
    require(sameSize(kernels[node], field.kernel(node)), "a field's kernels must have one size");
    copyPlane(kernels[node], field.kernel(node));
  }
  std::vector<FieldSample> samples;
  double meanNoise = 0;
  for (const FieldSource& source : sources) {
    FieldSample sample = sampleOf(source, field.size / 2, 0, context);
    ignoreFlatAreas(sample, std::max(leastGradient, gradientPerNoise * std::sqrt(2) * source.gain * source.noise),
                    context);
    sample.sharp = {copyOf(sample.blurred[0].view()), copyOf(sample.blurred[1].view())};
    fillPlane(sample.variance, firstDeviation * firstDeviation);
    if (dot<float>(sample.weight, sample.weight, context) > 0) samples.push_back(std::move(sample));
    meanNoise += source.gain * source.noise / static_cast<double>(sources.size());
  }
  std::vector<double> last;
  for (int round = 0; round < rounds && !samples.empty(); ++round) {
    const double remaining = 1 - round / (rounds - 1.0);
    const double misfit = std::max(leastMisfit, misfitPerNoise * meanNoise) * std::pow(firstMisfit, remaining);
    const Context inner = samples.size() > 1 ? context.serial() : context;
    context.forEach(samples.size(), [&](size_t i) { inferGradients(samples[i], field, misfit, inner); });
    // Shrunken gradients call for kernels with a sum over 1, so the sum is restored afterwards.
    fitField(samples, field, {1, 40, std::pow(firstVarianceWeight, remaining), false}, context.part(0, 0));
    context.forEach(field.nodes(), [&](int node) {
      removeSpike(field.kernel(node));
      normalize(field.kernel(node), faintestTap);
    });
    if (field.nodes() > 1) confine(field);
    const std::vector<double> before = std::exchange(last, field.taps);
    for (size_t i = 0; i < before.size() && remaining > 0; ++i) field.taps[i] += momentum * (last[i] - before[i]);
    context.forEach(field.nodes(), [&](int node) { registerKernel(field.kernel(node)); });
    context.progress((round + 1.0) / rounds);
  }
  return kernelsOf(field);
}

std::vector<Kernel> calibrateField(const std::vector<FieldSource>& sources,
                                   const std::vector<PlaneView<const float>>& sharp, int columns, int rows, int size,
                                   bool unitSum, const Context& context) {
  std::vector<FieldSample> samples;
  for (size_t i = 0; i < sources.size(); ++i) {
    require(sameSize(sharp.at(i), sources[i].grey) && size <= std::min(sharp[i].width, sharp[i].height),
            "a pair must fit");
    // Near the edge the light comes partly from outside, where the sharp picture is not known.
    samples.push_back(sampleOf(sources[i], 0, size / 2, context));
    samples.back().sharp = gradientsOf(sharp[i], 1, 0, context);
  }
  Field field{size, columns, rows};
  for (int node = 0; node < field.nodes(); ++node) normalize(field.kernel(node));
  fitField(samples, field, {20, 150, 0, unitSum}, context);
  return kernelsOf(field);
}

}  // namespace deblur
