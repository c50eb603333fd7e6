#include "field/equations.h"
#include "linalg/simplex.h"
#include "operators/spectral.h"

#define DEBLUR_KERNELS "field/fit_field.inl"
#include "simd/each_level.h"

namespace deblur {
namespace {

// The fit has settled once a round moves no node's taps by more than this in all.
constexpr double settledChange = 1e-3;

void addSpectrumProduct(const Spectrum<float>& factors, bool conjugate, const Spectrum<float>& values,
                        Spectrum<float>& sum) {
  DEBLUR_DISPATCH(addSpectrumProduct(factors.data(), conjugate, values.data(), sum.size(), sum.data()));
}

// The least of a quadratic in the taps, by the accelerated projected gradient method.
class FieldSolver {
 public:
  FieldSolver(const std::vector<NodeEquations>& equations, const KernelField& field, double coupling,
              const Context& context)
      : field_(field),
        size_(field.width * field.height),
        fourier_(fastLength(2 * field.width - 1, 2), fastLength(2 * field.height - 1)),
        nodes_(equations.size()) {
    const int count = static_cast<int>(nodes_.size());
    for (const NodeEquations& node : equations) {
      coupling_ += coupling * node.correlations[0].at(field.width - 1, field.height - 1) / count;
    }
    blocks_.reserve(nodes_.size() * NodeEquations::links);
    for (int node = 0; node < count; ++node) {
      nodes_[node].variance = equations[node].variance;
      nodes_[node].curvature += equations[node].variance + 1e-30;
      for (int link = 0; link < NodeEquations::links; ++link) {
        const int other = linkedNode(field, node, link);
        if (other < 0) continue;
        blocks_.push_back(transferFunction(fourier_, equations[node].correlations[link].view(), context));
        const bool beside = other != node && (other % field.columns == node % field.columns || link == 1);
        connect(node, {other, &blocks_.back(), false, beside});
        if (other != node) connect(other, {node, &blocks_.back(), true, beside});
      }
    }
  }

  // Returns the largest change of a node. `descent` is the data's slope at `taps`, reversed.
  double solve(const std::vector<Plane<double>>& descent, int steps, bool free, double* taps, const Context& context) {
    const std::vector<double> start(taps, taps + nodes_.size() * size_);
    std::vector<double> ahead = start;
    std::vector<double> next(start.size());
    const Context serial = context.serial();
    for (int step = 0; step < steps; ++step) {
      context.forRows(16 * size_, static_cast<int>(nodes_.size()), [&](int begin, int end) {
        Plane<float> move(fourier_.width(), fourier_.height());
        for (size_t node = begin; node < static_cast<size_t>(end); ++node) {
          forEachTap(node, [&](size_t i, int x, int y) { move.at(x, y) = static_cast<float>(ahead[i] - start[i]); });
          nodes_[node].move = fourier_.makeSpectrum();
          fourier_.forward(move, nodes_[node].move, serial);
        }
      });
      context.forRows(16 * size_, static_cast<int>(nodes_.size()), [&](int begin, int end) {
        for (int node = begin; node < end; ++node) descend(node, descent[node], ahead, next, free, serial);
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
    bool beside;  // shares a side of its cell, and so is coupled
  };
  struct Node {
    std::vector<Link> links;
    double variance = 0;
    double curvature = 0;  // an upper bound
    Spectrum<float> move;  // of the taps since the start
  };

  void connect(int node, const Link& link) {
    const float* values = link.block->data();
    const int lanes = fourier_.lanes();
    double peak = 0;
    fourier_.forEachBin([&](int /*column*/, int /*row*/, size_t i) {
      peak = std::max(peak, 1.0 * values[i] * values[i] + 1.0 * values[i + lanes] * values[i + lanes]);
    });
    nodes_[node].curvature += std::sqrt(peak) + (link.beside ? 2 * coupling_ : 0);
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
               bool free, const Context& context) const {
    const Node& node = nodes_[index];
    Spectrum<float> sum = fourier_.makeSpectrum();
    sum.clear();
    for (const Link& link : node.links) addSpectrumProduct(*link.block, link.reversed, nodes_[link.other].move, sum);
    Plane<float> rise(fourier_.width(), fourier_.height());
    fourier_.inverse(sum, rise, context);
    forEachTap(index,
               [&](size_t i, int x, int y) { to[i] = rise.at(x, y) - descent.at(x, y) + node.variance * from[i]; });
    const double* own = &from[index * size_];
    double* taps = &to[index * size_];
    for (const Link& link : node.links) {
      const double* other = &from[static_cast<size_t>(link.other) * size_];
      for (int i = 0; i < size_ && link.beside; ++i) taps[i] += coupling_ * (own[i] - other[i]);
    }
    for (int i = 0; i < size_; ++i) taps[i] = own[i] - taps[i] / node.curvature;
    if (free)
      for (int i = 0; i < size_; ++i) taps[i] = std::max(taps[i], 0.0);
    else
      projectOntoSimplex(taps, size_);
  }

  const KernelField& field_;
  int size_;
  Fourier2d<float> fourier_;
  double coupling_ = 0;
  std::vector<Node> nodes_;
  std::vector<Spectrum<float>> blocks_;
};

}  // namespace

void fitField(const std::vector<FieldSample>& samples, const KernelField& field, double* taps, const FieldFit& fit,
              const Context& context) {
  FieldSolver solver(gramOf(samples, field, context), field, fit.coupling, context);
  for (int round = 1; round <= fit.rounds; ++round) {
    if (solver.solve(descentOf(samples, field, context), fit.steps, fit.free, taps, context) < settledChange) break;
    context.progress(round / (round + 2.0));
  }
}

}  // namespace deblur
