#include <numeric>

#include "blind/matrix/lanes.h"

#define DEBLUR_KERNELS "blind/matrix/fit_images.inl"
#include "simd/each_level.h"

namespace deblur {
namespace {

// The accelerated projected gradient method, on one group of frames at a time.
class ImageSolver {
 public:
  ImageSolver(const MatrixModel& model, double push, const Context& context)
      : model_(model),
        layout_(model, model.psfSize / 2),
        weights_(static_cast<size_t>(model.pixels()) * model.taps(), 0),
        rowsOfH_{weights_.data(), model.taps(), model.pixels(), model.taps()},
        stepSizes_(model.pixels()),
        pushes_(model.pixels()) {
    const auto forEachTap = [&](const auto& visit) {
      for (const int pixel : layout_.sources) {
        context.check();
        for (int tap = 0; tap < model.taps(); ++tap) {
          const int target = model.target(pixel, tap);
          if (target >= 0) visit(pixel, tap, target, model.psfs.at(tap, pixel));
        }
      }
    };
    std::vector<double> rowSums(model.pixels());
    forEachTap([&](int /*pixel*/, int tap, int target, double weight) {
      rowsOfH_.at(tap, target) = weight;
      rowSums[target] += weight;
    });
    // H is non-negative, so the row sums of HᵀH bound its curvature.
    forEachTap([&](int pixel, int /*tap*/, int target, double weight) {
      stepSizes_[pixel] += weight * rowSums[target];
      pushes_[pixel] += push * weight * weight;
    });
    for (const int pixel : layout_.sources) {
      const double curvature = stepSizes_[pixel] + std::max(0.0, -pushes_[pixel]);
      stepSizes_[pixel] = curvature > 1e-100 ? 1 / curvature : 0;
    }
  }

  // Returns the sum of the squared residuals.
  double solve(int group, int steps, const Context& context) const {
    const Buffer<double> frames = layout_.gather(model_.frames, group);
    Buffer<double> images = layout_.gather(model_.images, group);
    Buffer<double> ahead = layout_.gather(model_.images, group);
    Buffer<double> residual(frames.size(), 0);
    for (int step = 0; step < steps; ++step) {
      context.check();
      residualOf(ahead.data(), frames.data(), residual.data());
      descend(momentumAt(step), residual.data(), ahead.data(), images.data());
    }
    residualOf(images.data(), frames.data(), residual.data());
    double sum = 0;
    for (int lane = 0; lane < PaddedLayout::framesIn(group, model_.frames); ++lane) {
      double* image = model_.images.row(group * groupFrames + lane);
      for (int pixel = 0; pixel < model_.pixels(); ++pixel) {
        const ptrdiff_t at = layout_.places[pixel] * groupFrames + lane;
        image[pixel] = images[at];
        sum += residual[at] * residual[at];
      }
    }
    return sum;
  }

 private:
  void residualOf(const double* images, const double* frames, double* residual) const {
    DEBLUR_DISPATCH(residualOf(layout_, rowsOfH_, images, frames, residual));
  }
  void descend(double momentum, const double* residual, double* ahead, double* images) const {
    DEBLUR_DISPATCH(descend(model_, layout_, stepSizes_.data(), pushes_.data(), momentum, residual, ahead, images));
  }

  const MatrixModel& model_;
  PaddedLayout layout_;
  Buffer<double> weights_;
  MatrixView rowsOfH_;
  std::vector<double> stepSizes_;
  std::vector<double> pushes_;
};

}  // namespace

double fitImages(const MatrixModel& model, double push, int steps, const Context& context) {
  const ImageSolver solver(model, push, context);
  std::vector<double> sums(PaddedLayout::groups(model.frames));
  context.forEach(sums.size(),
                  [&](size_t group) { sums[group] = solver.solve(static_cast<int>(group), steps, context); });
  return std::accumulate(sums.begin(), sums.end(), 0.0) / model.pixels() / model.frames.height;
}

}  // namespace deblur
