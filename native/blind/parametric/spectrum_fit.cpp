// Explains a power spectrum P as M = scene·|H|² + noise, where the scene is close to a power law and the noise close to
// white. The cost is Whittle's likelihood ("Estimation and information in stationary time series"), with a heavy tail,
// plus quadratic penalties Q on the unknowns u. Damped Gauss–Newton steps move scene, noise and blur together:
//
//   (JᵀWJ + Q + damping)·Δu = JᵀW·(log P − log M) − Q·u       J = ∂log M / ∂u

#include "blind/parametric/model.h"
#include "linalg/normal_equations.h"

#define DEBLUR_KERNELS "blind/parametric/cell_fit.inl"
#include "simd/each_level.h"

namespace deblur {
namespace {

// Steps that move only the scene and the noise, so that a poor first guess of those does not drag the blur away.
constexpr int settlingSteps = 2;

// The most that one step changes the log size or the angle, the log fill, and any level.
constexpr double longestBlurStep = 0.25;
constexpr double longestFillStep = 1.5;
constexpr double longestLevelStep = 4;

// Keeps unknowns that nothing determines where they are.
constexpr double damping = 0.02;

// A step that gains less ends the fit.
constexpr double leastGain = 0.05;

// A fit is given up when this many steps as good as its last would not catch its rival. Fewer is quicker and riskier.
constexpr double hopefulSteps = 10;

std::vector<float> expectedScene(const PolarBins& bins, const SpectrumPrior& prior) {
  const Transfer lens = transferOf(BlurFamily::defocus, prior.lensRadius, prior.fill, bins.tile);
  std::vector<float> expected(bins.radius.size());
  for (size_t i = 0; i < expected.size(); ++i) {
    const double radius = bins.radius[i];
    const double softening = 2 * pi * prior.softness * radius;
    const double defocus = prior.lensRadius > 0 ? lens.logPower[std::lround(radius * stepsPerBin * bins.tile)] : 0;
    expected[i] = static_cast<float>(defocus - prior.falloff * bins.logRadius[i] - softening * softening);
  }
  return expected;
}

// Threads may share it.
class SpectrumFit {
 public:
  SpectrumFit(PolarBins bins, const SpectrumPrior& prior);

  BlurFit refine(const BlurGuess& start, int steps, double rivalCost, const Context& context, float* ripple) const;

 private:
  using Unknowns = std::vector<double>;

  // The order of the unknowns, which keeps the matrix narrow. All but the angle are logarithms.
  int rings() const { return static_cast<int>(bins_.rings.size()); }
  int scene(int ring, int sector) const { return ring * bins_.sectors + sector % bins_.sectors; }
  int noise(int ring) const { return rings() * bins_.sectors + ring; }
  int cross(int ring) const { return noise(rings()) + ring; }
  int comb() const { return cross(rings()); }
  int logSize() const { return comb() + 1; }
  int angle() const { return comb() + 2; }
  int logFill() const { return comb() + 3; }  // over the prior's

  void penaliseScene();
  void penaliseNoise();
  Unknowns firstGuess() const;
  double linearise(BlurFamily model, const Unknowns& unknowns, NormalEquations& equations, float* ripple) const;

  PolarBins bins_;
  SpectrumPrior prior_;
  std::vector<float> expected_;
  NormalEquations penalties_;
  Unknowns guess_;
};

SpectrumFit::SpectrumFit(PolarBins bins, const SpectrumPrior& prior)
    : bins_(std::move(bins)),
      prior_(prior),
      expected_(expectedScene(bins_, prior)),
      penalties_(logFill() + 1),
      guess_(firstGuess()) {
  penaliseScene();
  penaliseNoise();
  penalties_.penalise(prior_.fillWeight, {{logFill(), 1}});
}

// Each penalty is a mean over directions of an integral over log frequency, so the grid's size does not matter.
void SpectrumFit::penaliseScene() {
  const double sectors = bins_.sectors;
  const auto gap = [&](int ring) { return std::log(bins_.rings[ring + 1] / bins_.rings[ring]); };
  for (int ring = 0; ring < rings(); ++ring) {
    for (int sector = 0; sector < bins_.sectors; ++sector) {
      const int here = scene(ring, sector);
      const int beside = scene(ring, sector + 1);
      penalties_.penalise(prior_.anisotropy * sectors / rings(), {{here, 1}, {beside, -1}});
      if (ring + 1 == rings()) continue;
      const int outside = scene(ring + 1, sector);
      penalties_.penalise(prior_.slope / sectors / gap(ring), {{here, 1}, {outside, -1}});
      penalties_.penalise(prior_.twist * sectors / gap(ring),
                          {{here, 1}, {outside, -1}, {beside, -1}, {scene(ring + 1, sector + 1), 1}});
      if (ring == 0) continue;
      const double in = 1 / gap(ring - 1);
      const double out = 1 / gap(ring);
      penalties_.penalise(prior_.bend / sectors * 2 / (gap(ring - 1) + gap(ring)),
                          {{scene(ring - 1, sector), in}, {here, -in - out}, {outside, out}});
    }
  }
}

void SpectrumFit::penaliseNoise() {
  for (int ring = 0; ring + 1 < rings(); ++ring) {
    // By the square of frequency: compression leaves the lowest frequencies of noise alone.
    const double gap = std::pow(bins_.rings[ring + 1], 2) - std::pow(bins_.rings[ring], 2);
    penalties_.penalise(prior_.noiseSlope / gap, {{noise(ring), 1}, {noise(ring + 1), -1}});
    penalties_.penalise(prior_.noiseSlope / gap, {{cross(ring), 1}, {cross(ring + 1), -1}});
  }
  penalties_.penalise(prior_.blocks, {{cross(0), 1}});
  penalties_.penalise(prior_.blocks, {{comb(), 1}});
}

// A power law through the lowest frequencies, which blur spares, and white noise at the level of the highest.
SpectrumFit::Unknowns SpectrumFit::firstGuess() const {
  const auto meanOver = [&](int ring, double falloff) {
    double sum = 0;
    double weight = 1e-9;
    for (const PolarBins::Cell& cell : bins_.cells) {
      for (int i = cell.begin; cell.ring == ring && i < cell.begin + cell.count; ++i) {
        sum += bins_.weight[i] * (bins_.logPower[i] + falloff * bins_.logRadius[i]);
        weight += bins_.weight[i];
      }
    }
    return sum / weight;
  };
  Unknowns guess(logFill() + 1);
  std::fill_n(guess.begin(), noise(0), meanOver(1, prior_.falloff));
  std::fill_n(guess.begin() + noise(0), rings(), meanOver(rings() - 2, 0));
  return guess;
}

double SpectrumFit::linearise(BlurFamily model, const Unknowns& unknowns, NormalEquations& equations,
                              float* ripple) const {
  equations = penalties_;
  double cost = equations.pullFrom(unknowns);
  const Transfer transfer =
      transferOf(model, std::exp(unknowns[logSize()]), prior_.fill * std::exp(unknowns[logFill()]), bins_.tile);
  CellModel local{{},
                  expected_.data(),
                  static_cast<float>(prior_.tail),
                  &transfer,
                  model == BlurFamily::motion,
                  static_cast<float>(std::cos(unknowns[angle()])),
                  static_cast<float>(std::sin(unknowns[angle()]))};
  Buffer<float> scratch(bins_.weight.size() * term::count);
  CellSums sums{};
  for (const PolarBins::Cell& cell : bins_.cells) {
    const int ring = cell.ring;
    const int index[term::residual] = {scene(ring, cell.sector),
                                       scene(ring, cell.sector + 1),
                                       scene(ring + 1, cell.sector),
                                       scene(ring + 1, cell.sector + 1),
                                       noise(ring),
                                       noise(ring + 1),
                                       cross(ring),
                                       cross(ring + 1),
                                       comb(),
                                       logSize(),
                                       angle(),
                                       logFill()};
    for (int k = 0; k < term::logSize; ++k) local.values[k] = static_cast<float>(unknowns[index[k]]);
    DEBLUR_CALL(sumCell(bins_, cell, local, scratch.data(), sums, ripple));
    cost += sums.cost;
    for (int row = 0; row < term::residual; ++row) {
      equations.right()[index[row]] += sums.products[term::residual][row];
      for (int column = 0; column <= row; ++column)
        equations.add(index[row], index[column], sums.products[row][column]);
    }
  }
  return cost;
}

BlurFit SpectrumFit::refine(const BlurGuess& start, int steps, double rivalCost, const Context& context,
                            float* ripple) const {
  Unknowns best = guess_;
  best[logSize()] = std::log(start.size);
  best[angle()] = start.angle;
  Unknowns trial = best;
  double leastCost = 1e300;
  NormalEquations equations = penalties_;
  for (int step = 0; step <= steps; ++step) {
    context.check();
    const double cost = linearise(start.model, trial, equations, nullptr);
    if (!(cost < leastCost)) {
      for (size_t i = 0; i < trial.size(); ++i) trial[i] = best[i] + (trial[i] - best[i]) / 3;
      continue;
    }
    const double gain = leastCost - cost;
    const bool converged = step > settlingSteps && (gain < leastGain || cost - hopefulSteps * gain > rivalCost);
    best = trial;
    leastCost = cost;
    if (converged || step == steps) break;
    for (int i = 0; i < equations.size(); ++i) {
      equations.add(i, i, i >= logSize() && step < settlingSteps ? 1e12 : damping);
    }
    const Unknowns change = equations.solve();
    for (int i = 0; i < equations.size(); ++i) {
      const double longest = i < logSize() ? longestLevelStep : (i == logFill() ? longestFillStep : longestBlurStep);
      trial[i] += std::clamp(change[i], -longest, longest);
    }
  }
  if (ripple != nullptr) {
    std::vector<float> sorted(bins_.weight.size());
    linearise(start.model, best, equations, sorted.data());
    for (size_t i = 0; i < sorted.size(); ++i) ripple[bins_.source[i]] = sorted[i];
  }
  return {{start.model, std::exp(best[logSize()]), best[angle()]}, prior_.fill * std::exp(best[logFill()]), leastCost};
}

}  // namespace

std::vector<BlurFit> fitSpectrum(PlaneView<const float> power, const std::vector<BlurGuess>& starts,
                                 const FitSettings& settings, std::optional<PlaneView<float>> ripple,
                                 const Context& context) {
  require(power.height >= 16 && (!ripple || (sameSize(*ripple, power) && ripple->stride == power.stride)),
          "a spectrum has the wrong size");
  const SpectrumFit fitter(PolarBins(power, settings.sectors, settings.prior.fullWeightBelow), settings.prior);
  std::vector<BlurFit> fits(starts.size());
  context.forEach(starts.size(), [&](size_t i) {
    fits[i] = fitter.refine(starts[i], settings.steps, settings.rivalCost, context,
                            i == 0 && ripple ? ripple->data : nullptr);
  });
  return fits;
}

}  // namespace deblur
