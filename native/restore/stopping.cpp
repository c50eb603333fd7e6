// When Richardson–Lucy should stop.

#include <array>
#include <random>

#include "restore/restore.h"

namespace deblur {
namespace {

// Poisson's χ², summed over some samples.
struct Misfit {
  double sum = 0;
  double count = 0;

  double mean() const { return sum / std::max(1.0, count); }
};

// Of the samples that are fitted, and of those that are held out.
using Misfits = std::array<Misfit, 2>;

Misfits misfitsOfRow(const Observation& observation, PlaneView<const uint8_t> heldOut, const float* blurred, int y,
                     const LucySettings& settings) {
  Misfits misfits;
  for (int x = 0; x < heldOut.width; ++x) {
    const int kind = heldOut.at(x, y);
    const float sample = observation.channels[0].at(x, y);
    if ((kind == 0 && observation.weight.at(x, y) == 0) || sample >= observation.clip) continue;
    // The mean of the two stands for the variance, since either alone may be 0.
    const float above = sample - settings.background;
    const float variance = std::max((above + blurred[x]) / 2, 0.0F) + settings.pedestal + 1e-6F;
    misfits[kind].sum += square(above - blurred[x]) / variance;
    ++misfits[kind].count;
  }
  return misfits;
}

Misfits totalOf(const std::vector<Misfits>& rows) {
  Misfits total;
  for (const Misfits& row : rows) {
    for (size_t kind = 0; kind < total.size(); ++kind) {
      total[kind].sum += row[kind].sum;
      total[kind].count += row[kind].count;
    }
  }
  return total;
}

// The quasi-optimality rule of Tikhonov and Glasko. How far the scene moves for each doubling of the steps falls once
// its detail is found, and rises again with the noise. This finds the lowest point between.
class QuasiOptimality {
 public:
  // The steps at that point, once the pace has risen from it.
  std::optional<int> after(int steps, PlaneView<const float> scene, PlaneView<const float> weight) {
    if (last_.data == nullptr) last_ = copyOf(scene);
    double moved = 0;
    forEachPlace(last_, [&](float& last, int x, int y) {
      moved += weight.at(x, y) * square(scene.at(x, y) - last);
      last = scene.at(x, y);
    });
    if (steps < settling) return {};
    const double pace = steps * std::sqrt(moved);
    if (highest_ > margin * lowest_ && pace > margin * lowest_) return lowestAt_;
    if (pace > highest_ || pace < lowest_) {
      lowest_ = pace;
      lowestAt_ = steps;
    }
    highest_ = std::max(highest_, pace);
    return {};
  }

 private:
  static constexpr double margin = 1.08;  // past the ripple that momentum makes
  static constexpr int settling = 10;     // steps, in which a flat start becomes the picture
  Plane<float> last_;
  double highest_ = 0;
  double lowest_ = 0;  // since the highest
  int lowestAt_ = 0;
};

}  // namespace

// It stops at the least of Stein's unbiased risk estimate (SURE) for H·x,
//
//   misfit² + 2·noise²·(the share of the noise that is fitted).
//
// The share is measured by a twin run on data with more noise added (Ramani, Blu and Unser, "Monte-Carlo SURE").
int countLucySteps(const Problem& problem, LucySettings settings, Rect probe, double noise, int mostSteps,
                   const Context& context) {
  const Rect area = tileAround(problem, probe).area;
  const Observation observation = observe(problem, area);
  const Observation noisier = observe(problem, area);
  std::mt19937 generator(1);
  for (const Plane<float>& channel : noisier.channels) {
    forEachPlace(channel, [&](float& value, int, int) { value += (generator() & 1) != 0 ? noise : -noise; });
  }
  const auto blur = makeBlur<float>(problem.field, observation.window, context);
  RichardsonLucy solver(observation, *blur, settings, context);
  RichardsonLucy twin(noisier, *blur, settings, context);

  // Momentum makes the misfit ripple, so the search goes on for a while past a minimum.
  constexpr int patience = 4;
  int best = 1;
  double leastRisk = INFINITY;
  for (int taken = 0; taken <= std::min(mostSteps, best + patience); ++taken) {
    solver.step(context);
    twin.step(context);
    const double misfit = std::pow(solver.misfit(), 2);
    const double noiseLeft = std::pow(twin.misfit(), 2) - misfit;
    const double risk = misfit - 2 * noiseLeft;
    if (taken > 0 && risk < leastRisk) {
      best = taken;
      leastRisk = risk;
    }
  }
  return best;
}

// A few samples are held out of the fit. A step that finds more of the scene improves their misfit as much as that of
// the others, and one that fits noise improves only the others'. This needs no model of the noise's strength.
// But a PSF that is not quite the instrument's leaves a broad misfit that falls for ever, so quasi-optimality stops it
// too.
int crossValidateLucy(const Problem& problem, LucySettings settings, Rect probe, Depth depth, double leastShare,
                      int mostSteps, const Context& context) {
  constexpr unsigned oneIn = 16;
  const Tile tile = tileAround(problem, probe, depth);
  const Observation observation = observe(problem, tile.area, {}, tile.depth);
  const Plane<uint8_t> heldOut(observation.width(), observation.height());
  std::mt19937 generator(1);
  forEachPlace(observation.weight, [&](float& weight, int x, int y) {
    if (weight == 0 || generator() % oneIn != 0) return;
    weight = 0;
    heldOut.at(x, y) = 1;
  });
  const auto blur = makeBlur<float>(problem.field, observation.window, context);
  RichardsonLucy solver(observation, *blur, settings, context);
  QuasiOptimality rule;
  std::vector<Misfits> after;
  std::vector<Misfits> ofRows(observation.height());
  const auto look = [&](size_t channel, int top, PlaneView<const float> rows) {
    for (int y = 0; y < rows.height && channel == 0; ++y)
      ofRows[top + y] = misfitsOfRow(observation, heldOut, rows.row(y), top + y, settings);
  };
  for (int taken = 0; taken < mostSteps; ++taken) {
    context.progress(static_cast<double>(taken) / mostSteps);
    solver.step(look, context);
    after.push_back(totalOf(ofRows));
    if (const auto steps = rule.after(taken + 1, solver.estimate(0), observation.weight)) return *steps;
    if (taken < 4) continue;
    // Over the last fifth of the steps, since momentum makes single ones uneven.
    const auto gainOf = [&](int kind) { return after[taken * 4 / 5][kind].mean() - after[taken][kind].mean(); };
    if (gainOf(0) >= 0 && gainOf(1) <= leastShare * gainOf(0)) return taken;
  }
  return mostSteps;
}

}  // namespace deblur
