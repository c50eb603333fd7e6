#include "blind/field/equations.h"

#include "blind/field/planes.h"
#include "operators/patch.h"
#include "operators/spectral.h"

namespace deblur {
namespace {

// The nodes that have weight in a sample, each with a box that holds lags up to `reach`.
class Patches {
 public:
  Patches(const FieldSample& sample, const KernelField& field, int reach) {
    const Window& window = sample.window;
    const auto runs = nodeRuns(window.area.left, window.area.width, window.frameWidth, field.columns, false);
    for (const NodeRun& down : nodeRuns(window.area.top, window.area.height, window.frameHeight, field.rows, false)) {
      for (const NodeRun& across : runs) {
        all.emplace_back(across, down, 2 * reach + 1, 2 * reach + 1).growBoxForFourier();
        nodes.push_back(down.node * field.columns + across.node);
      }
    }
  }

  const Patch<float>* find(int node) const {
    const auto found = std::lower_bound(nodes.begin(), nodes.end(), node);
    return found != nodes.end() && *found == node ? &all[found - nodes.begin()] : nullptr;
  }

  std::vector<Patch<float>> all;
  std::vector<int> nodes;
};

// Correlates the sharp gradients under one node's weight with other planes.
class Correlator {
 public:
  Correlator(const Patch<float>& patch, const Gradients& sharp, const Context& context)
      : box_(patch.box), fourier_(box_.width, box_.height), context_(context) {
    for (int axis = 0; axis < 2; ++axis) spectra_[axis] = spectrumOf(sharp.along[axis], &patch);
  }

  // sums(lag) += Σ own(place) · other(place + lag), with `other` under a patch's weight if there is one.
  void add(const Gradients& other, const Patch<float>* patch, PlaneView<double> sums) const {
    Spectrum<float> products[2];
    for (int axis = 0; axis < 2; ++axis) {
      products[axis] = spectrumOf(other.along[axis], patch);
      multiplySpectrum(products[axis].data(), spectra_[axis].data(), products[axis].size(), true);
    }
    for (size_t i = 0; i < products[0].size(); ++i) products[0].data()[i] += products[1].data()[i];
    Plane<float> lags(box_.width, box_.height);
    fourier_.inverse(products[0], lags, context_);
    for (int y = 0; y < sums.height; ++y) {
      const float* row = lags.row(foldIndex(y - sums.height / 2, lags.height, Boundary::periodic));
      for (int x = 0; x < sums.width; ++x)
        sums.at(x, y) += row[foldIndex(x - sums.width / 2, lags.width, Boundary::periodic)];
    }
  }

 private:
  Spectrum<float> spectrumOf(PlaneView<const float> plane, const Patch<float>* patch) const {
    const Rect area = intersect(box_, patch != nullptr ? patch->support : Rect{0, 0, plane.width, plane.height});
    Plane<float> box(box_.width, box_.height);
    const PlaneView<float> target = box.crop({area.left - box_.left, area.top - box_.top, area.width, area.height});
    if (patch != nullptr) {
      addWeighted(plane.crop(area), patch->columnWeights.data() + (area.left - patch->support.left),
                  patch->rowWeights.data() + (area.top - patch->support.top), target);
    } else {
      copyPlane(plane.crop(area), target);
    }
    Spectrum<float> spectrum = fourier_.makeSpectrum();
    fourier_.forward(box, spectrum, context_);
    return spectrum;
  }

  Rect box_;
  Fourier2d<float> fourier_;
  Context context_;
  Spectrum<float> spectra_[2];
};

// Of both gradients, as far as the data see them.
double varianceUnder(const Patch<float>& first, const Patch<float>& second, const FieldSample& sample) {
  const Rect area = intersect(first.support, second.support);
  std::vector<float> columns(area.width);
  for (int y = area.top; y < area.top + area.height; ++y) {
    const float share = first.rowWeights[y - first.support.top] * second.rowWeights[y - second.support.top];
    const float* variances = sample.variance.row(y) + area.left;
    const float* weights = sample.weight.row(y) + area.left;
    for (int x = 0; x < area.width; ++x) columns[x] += share * variances[x] * weights[x];
  }
  double sum = 0;
  for (int x = area.left; x < area.left + area.width; ++x) {
    sum += columns[x - area.left] * first.columnWeights[x - first.support.left] *
           second.columnWeights[x - second.support.left];
  }
  return 2 * sum;
}

}  // namespace

std::vector<NodeEquations> gramOf(const std::vector<FieldSample>& samples, const KernelField& field,
                                  const Context& context) {
  std::vector<NodeEquations> equations(static_cast<size_t>(field.columns) * field.rows);
  for (NodeEquations& node : equations) {
    context.check();
    for (Plane<double>& lags : node.correlations) lags = Plane<double>(2 * field.width - 1, 2 * field.height - 1);
  }
  for (const FieldSample& sample : samples) {
    const Patches patches(sample, field, std::max(field.width, field.height) - 1);
    context.forEach(patches.all.size(), [&](size_t index) {
      const int node = patches.nodes[index];
      const Correlator correlator(patches.all[index], sample.sharp, context.serial());
      for (int link = 0; link < NodeEquations::links; ++link) {
        const Patch<float>* other = patches.find(linkedNode(field, node, link));
        if (other == nullptr) continue;
        correlator.add(sample.sharp, other, equations[node].correlations[link]);
        equations[node].variances[link] += varianceUnder(patches.all[index], *other, sample);
      }
    });
  }
  return equations;
}

std::vector<Plane<double>> descentOf(const std::vector<FieldSample>& samples, const KernelField& field,
                                     const Context& context) {
  std::vector<Plane<double>> descent(static_cast<size_t>(field.columns) * field.rows);
  for (Plane<double>& taps : descent) taps = Plane<double>(field.width, field.height);
  for (const FieldSample& sample : samples) {
    const auto blur = makeBlur<float>(field, sample.window, context);
    const Plane<float> planes[2] = {{sample.weight.width, sample.weight.height},
                                    {sample.weight.width, sample.weight.height}};
    const Gradients residual{{planes[0], planes[1]}};
    for (int axis = 0; axis < 2; ++axis) {
      weightedResidual(*blur, sample.sharp.along[axis], sample.blurred.along[axis], sample.weight, planes[axis],
                       context);
    }
    const Patches patches(sample, field, std::max(field.width, field.height) / 2);
    context.forEach(patches.all.size(), [&](size_t index) {
      Correlator(patches.all[index], sample.sharp, context.serial())
          .add(residual, nullptr, descent[patches.nodes[index]]);
    });
  }
  return descent;
}

}  // namespace deblur
