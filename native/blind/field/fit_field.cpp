#include "blind/field/equations.h"
#include "operators/spectral.h"
#include "optim/simplex.h"

#define DEBLUR_KERNELS "blind/field/fit_field.inl"
#include "simd/each_level.h"

namespace deblur {
namespace {

// The fit has settled once a round moves no node's taps by more than this in all.
constexpr double settledChange = 1e-3;
// The less a node sees, the more it is coupled to its neighbours, down to this share of the mean energy.
constexpr double leastEnergy = 0.01;

void addSpectrumProduct(const Spectrum<float>& factors, bool conjugate, const Spectrum<float>& values,
                        Spectrum<float>& sum) {
  DEBLUR_DISPATCH(addSpectrumProduct(factors.data(), conjugate, values.data(), sum.size(), sum.data()));
}

// The least of a quadratic in the taps, by the accelerated projected gradient method.
class FieldSolver {
 public:
  FieldSolver(const std::vector<NodeEquations>& equations, const KernelField& field, const FieldFit& fit,
              const Context& context)
      : field_(field),
        fit_(fit),
        size_(field.width * field.height),
        fourier_(fastLength(2 * field.width - 1, 2), fastLength(2 * field.height - 1)),
        nodes_(equations.size()) {
    const int count = static_cast<int>(nodes_.size());
    const auto energyOf = [&](int node) {
      return equations[node].correlations[0].at(field.width - 1, field.height - 1);
    };
    double mean = 1e-30;
    for (int node = 0; node < count; ++node) mean += energyOf(node) / count;
    blocks_.reserve(nodes_.size() * NodeEquations::links);
    for (int node = 0; node < count; ++node) {
      for (int link = 0; link < NodeEquations::links; ++link) {
        const int other = linkedNode(field, node, link);
        if (other < 0) continue;
        blocks_.push_back(transferFunction(fourier_, equations[node].correlations[link].view(), context));
        const bool beside = other != node && (other % field.columns == node % field.columns || link == 1);
        const double weaker = std::min(energyOf(node), energyOf(other)) / mean;
        const double coupling = beside ? fit.coupling * mean / std::max(weaker, leastEnergy) : 0;
        const double variance = fit.caution * equations[node].variances[link];
        connect(node, {other, &blocks_.back(), false, variance, coupling});
        if (other != node) connect(other, {node, &blocks_.back(), true, variance, coupling});
      }
    }
  }

  // Returns the largest change of a node. `descent` is the data's slope at `taps`, reversed.
  double solve(const std::vector<Plane<double>>& descent, double* taps, const Context& context) {
    const std::vector<double> start(taps, taps + nodes_.size() * size_);
    std::vector<double> ahead = start;
    std::vector<double> next(start.size());
    const Context serial = context.serial();
    for (int step = 0; step < fit_.steps; ++step) {
      context.forRows(16 * size_, static_cast<int>(nodes_.size()), [&](int begin, int end) {
        Plane<float> move(fourier_.width(), fourier_.height());
        for (size_t node = begin; node < static_cast<size_t>(end); ++node) {
          forEachTap(node, [&](size_t i, int x, int y) { move.at(x, y) = static_cast<float>(ahead[i] - start[i]); });
          nodes_[node].move = fourier_.makeSpectrum();
          fourier_.forward(move, nodes_[node].move, serial);
        }
      });
      context.forRows(16 * size_, static_cast<int>(nodes_.size()), [&](int begin, int end) {
        for (int node = begin; node < end; ++node) descend(node, descent[node], ahead, next, serial);
      });
      for (size_t i = 0; i < next.size(); ++i) {
        ahead[i] = next[i] + step / (step + 3.0) * (next[i] - taps[i]);
        taps[i] = next[i];
      }
    }
    double largest = 0;
    for (size_t node = 0; node < nodes_.size(); ++node) {
      double change = 0;
      forEachTap(node, [&](size_t i, int /*x*/, int /*y*/) { change += std::abs(taps[i] - start[i]); });
      largest = std::max(largest, change);
    }
    return largest;
  }

 private:
  struct Link {
    int other;
    const Spectrum<float>* block;
    bool reversed;
    double variance;
    double coupling;  // only cells that share a side have one
  };
  struct Node {
    std::vector<Link> links;
    double curvature = 1e-30;  // an upper bound
    Spectrum<float> move;      // of the taps since the start
  };

  void connect(int node, const Link& link) {
    const float* values = link.block->data();
    const int lanes = fourier_.lanes();
    double peak = 0;
    fourier_.forEachBin([&](int /*column*/, int /*row*/, size_t i) {
      peak = std::max(peak, 1.0 * values[i] * values[i] + 1.0 * values[i + lanes] * values[i + lanes]);
    });
    nodes_[node].curvature += std::sqrt(peak) + link.variance + 2 * link.coupling;
    nodes_[node].links.push_back(link);
  }

  template <class Visit>
  void forEachTap(size_t node, const Visit& visit) const {
    size_t i = node * size_;
    for (int y = 0; y < field_.height; ++y) {
      for (int x = 0; x < field_.width; ++x) visit(i++, x, y);
    }
  }

  void descend(size_t index, PlaneView<const double> descent, const std::vector<double>& from, std::vector<double>& to,
               const Context& context) const {
    const Node& node = nodes_[index];
    Spectrum<float> sum = fourier_.makeSpectrum();
    sum.clear();
    for (const Link& link : node.links) addSpectrumProduct(*link.block, link.reversed, nodes_[link.other].move, sum);
    Plane<float> rise(fourier_.width(), fourier_.height());
    fourier_.inverse(sum, rise, context);
    forEachTap(index, [&](size_t i, int x, int y) { to[i] = rise.at(x, y) - descent.at(x, y); });
    const double* own = &from[index * size_];
    double* taps = &to[index * size_];
    for (const Link& link : node.links) {
      const double* other = &from[static_cast<size_t>(link.other) * size_];
      for (int i = 0; i < size_; ++i) taps[i] += link.variance * other[i] + link.coupling * (own[i] - other[i]);
    }
    for (int i = 0; i < size_; ++i) taps[i] = own[i] - taps[i] / node.curvature;
    if (fit_.unitSum) return projectOntoSimplex(taps, size_);
    for (int i = 0; i < size_; ++i) taps[i] = std::max(taps[i], 0.0);
  }

  const KernelField& field_;
  FieldFit fit_;
  int size_;
  Fourier2d<float> fourier_;

  std::vector<Node> nodes_;
  std::vector<Spectrum<float>> blocks_;
};

}  // namespace

void fitField(const std::vector<FieldSample>& samples, const KernelField& field, double* taps, const FieldFit& fit,
              const Context& context) {
  FieldSolver solver(gramOf(samples, field, context), field, fit, context);
  for (int round = 1; round <= fit.rounds; ++round) {
    if (solver.solve(descentOf(samples, field, context), taps, context) < settledChange) break;
    context.progress(round / (round + 2.0));
  }
}

}  // namespace deblur
