#include "restore/stack.h"

#include <numeric>
#include <random>

#include "image/arithmetic.h"
#include "operators/spectral.h"
#include "solvers/sieve.h"

namespace deblur {
namespace {

// Flat but for an eighth at each end.
std::vector<float> tukeyWindow(int size) {
  std::vector<float> weights(size);
  for (int i = 0; i < size; ++i) {
    const double inside = (std::min(i, size - 1 - i) + 0.5) / size;
    weights[i] = static_cast<float>(square(std::sin(pi * std::min(0.5, 4 * inside))));
  }
  return weights;
}

// The longest run of a box's slices that show anything. What stands for a missing one would spread power over the whole
// spectrum.
Depth shownSlices(const Picture& picture, Box box) {
  const Plane<float> visible(box.area.width, box.area.height);
  Depth longest{box.depth.front, 1};
  for (int z = box.depth.front, run = 0; z < box.depth.front + box.depth.slices; ++z) {
    picture.slice(z).readVisible(box.area.left, box.area.top, visible);
    run = anyAbove(visible, 0) ? run + 1 : 0;
    if (run > longest.slices) longest = {z + 1 - run, run};
  }
  return longest;
}

}  // namespace

void restoreStack(const Problem& problem, PenalisedSettings settings, int steps, const OutputImage& result,
                  const Context& context) {
  std::vector<double> taps;
  Problem softened = problem;
  softened.field = sifted(problem.field, settings.sieve, taps, context);
  const auto makeSolver = [&](const Observation& observation, Blur<float>& blur, const Context& own) {
    return std::make_unique<PenalisedLucy>(observation, blur, settings, own);
  };
  solveTiles(softened, makeSolver, steps, result, context);
}

std::vector<Band> bandsOfStack(const Problem& problem, Box probe, double depthShare, const Context& context) {
  constexpr int bandsPerDecade = 10;
  constexpr int lowestDecade = -12;
  const Rect area = probe.area;
  const Depth depth = shownSlices(problem.picture, probe);
  const Plane<float> box(area.width, area.height * depth.slices);
  for (int z = 0; z < depth.slices; ++z)
    problem.picture.slice(depth.front + z).read(0, area.left, area.top, box.slice(z, depth.slices));
  const Plane<float> taper(box.width, box.height);
  const std::vector<float> across = tukeyWindow(area.width);
  const std::vector<float> along = tukeyWindow(area.height);
  const std::vector<float> deep = tukeyWindow(depth.slices);
  double total = 0;
  forEachPlace(taper, [&](float& weight, int x, int y) {
    total += weight = across[x] * along[y % area.height] * deep[y / area.height];
  });
  const auto mean = static_cast<float>(dot<float>(box, taper, context) / total);
  mapPlanes(
      context, box, [=](float sample, float weight) { return (sample - mean) * weight; }, box, taper);
  const double energy = dot<float>(taper, taper, context);

  const Fourier<float> fourier(area.width, area.height, depth.slices);
  const Spectrum<float> data = fourier.forward(box, context);
  const KernelField& field = problem.field;
  const Spectrum<float> transfer =
      transferFunction(fourier, field.kernel(field.nodes() * field.layers() / 2), context, field.depth());
  const auto powerAt = [&](const Spectrum<float>& spectrum, int column, int position) {
    const float* block = spectrum.strip(column / fourier.lanes()) + ptrdiff_t{2} * fourier.lanes() * position;
    return square(block[column % fourier.lanes()]) + square(block[column % fourier.lanes() + fourier.lanes()]);
  };
  std::vector<double> costs(fourier.columns());
  for (int x = 0; x < fourier.columns(); ++x) costs[x] = secondDifference(fourier.frequencyX(x));
  std::vector<Band> bands(size_t{bandsPerDecade} * 20);
  for (int row = 0; row < fourier.rows(); ++row) {
    const int position = fourier.rowPosition(row % area.height, row / area.height);
    const double down = fourier.frequencyY(row % area.height);
    const double cost = secondDifference(down) + depthShare * secondDifference(fourier.frequencyZ(row / area.height));
    for (int column = row == 0 ? 1 : 0; column < fourier.columns(); ++column) {
      const double ratio = powerAt(transfer, column, position) / (cost + costs[column]);
      const double index = (std::log10(static_cast<float>(ratio)) - lowestDecade) * bandsPerDecade;
      Band& band = bands[static_cast<size_t>(std::clamp(index, 0.0, static_cast<double>(bands.size() - 1)))];
      band.ratio += ratio;
      band.frequency += std::sqrt(square(down) + square(fourier.frequencyX(column)));
      band.logPower += std::log(static_cast<float>(powerAt(data, column, position) / energy) + 1e-30F);
      ++band.count;
    }
  }
  std::vector<Band> means;
  for (const Band& band : bands) {
    if (band.count > 0)
      means.push_back({band.ratio / band.count, band.frequency / band.count, band.logPower / band.count, band.count});
  }
  return means;
}

double misfitOfStack(const Problem& problem, PenalisedSettings settings, Box probe, int steps, const Context& context) {
  std::vector<double> taps;
  Problem softened = problem;
  softened.field = sifted(problem.field, settings.sieve, taps, context);
  const Tile tile = tileAround(softened, probe.area, probe.depth);
  const Observation observation = observe(softened, tile.area, {}, tile.depth);
  constexpr unsigned oneIn = 8;
  const Plane<uint8_t> heldOut(observation.width(), observation.height());
  std::mt19937 generator(1);
  double count = 0;
  forEachPlace(observation.weight, [&](float& weight, int x, int y) {
    const bool isHeld = generator() % oneIn == 0 && weight > 0 && observation.channels[0].at(x, y) < observation.clip;
    heldOut.at(x, y) = isHeld ? 1 : 0;
    count += heldOut.at(x, y);
    if (isHeld) weight = 0;
  });
  const auto blur = makeBlur<float>(softened.field, observation.window, context);
  PenalisedLucy solver(observation, *blur, settings, context);
  for (int step = 1; step < steps; ++step) solver.step(context);
  std::vector<double> ofRows(observation.height());
  const auto look = [&](int top, PlaneView<const float> rows) {
    forEachPlace(rows, [&](float guess, int x, int y) {
      if (heldOut.at(x, top + y) == 0) return;
      const double data =
          std::max(observation.channels[0].at(x, top + y) - settings.background + settings.pedestal, 0.0F);
      const double mean = std::max(guess, 0.0F) + settings.pedestal;
      ofRows[top + y] += 2 * (mean - data + (data > 0 ? data * std::log(data / mean) : 0));
    });
  };
  solver.step(look, context);
  return std::accumulate(ofRows.begin(), ofRows.end(), 0.0) / std::max(1.0, count);
}

}  // namespace deblur
