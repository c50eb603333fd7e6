#include <numeric>

#include "blind/matrix/lanes.h"
#include "optim/fista.h"

#define DEBLUR_KERNELS "blind/matrix/fit_images.inl"
#include "simd/each_level.h"

namespace deblur {
namespace {

// Works on one group of frames at a time.
class ImageSolver {
 public:
  ImageSolver(const MatrixModel& model, double binaryPenalty, const Context& context)
      : model_(model),
        layout_(model, model.psfSize / 2),
        rowsOfH_(model.taps(), model.pixels()),
        stepSizes_(model.pixels()),
        penalties_(model.pixels()) {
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
      penalties_[pixel] += binaryPenalty * weight * weight;
    });
    for (const int pixel : layout_.sources) {
      const double curvature = stepSizes_[pixel] + std::max(0.0, -penalties_[pixel]);
      stepSizes_[pixel] = curvature > 1e-100 ? 1 / curvature : 0;
    }
  }

  // Returns the sum of the squared residuals.
  double solve(int group, int steps, const Context& context) const {
    const Matrix frames = layout_.gather(model_.frames, group);
    Buffer<double> residual(frames.width, 0);
    const auto findResidual = [&](const double* images) {
      DEBLUR_DISPATCH(residualOf(layout_, rowsOfH_, images, frames.data, residual.data()));
    };
    const Matrix images =
        fista(layout_.gather(model_.images, group), steps, context, [&](ConstMatrixView ahead, MatrixView next) {
          findResidual(ahead.data);
          DEBLUR_DISPATCH(
              descend(model_, layout_, stepSizes_.data(), penalties_.data(), residual.data(), ahead.data, next.data));
        });
    findResidual(images.data);
    double sum = 0;
    for (int lane = 0; lane < PaddedLayout::framesIn(group, model_.frames); ++lane) {
      double* image = model_.images.row(group * groupFrames + lane);
      for (int pixel = 0; pixel < model_.pixels(); ++pixel) {
        const ptrdiff_t at = layout_.places[pixel] * groupFrames + lane;
        image[pixel] = images.data[at];
        sum += residual[at] * residual[at];
      }
    }
    return sum;
  }

 private:
  const MatrixModel& model_;
  PaddedLayout layout_;
  Matrix rowsOfH_;
  std::vector<double> stepSizes_;
  std::vector<double> penalties_;
};

}  // namespace

double fitImages(const MatrixModel& model, double binaryPenalty, int steps, const Context& context) {
  const ImageSolver solver(model, binaryPenalty, context);
  std::vector<double> sums(PaddedLayout::groups(model.frames));
  context.forEach(sums.size(),
                  [&](size_t group) { sums[group] = solver.solve(static_cast<int>(group), steps, context.serial()); });
  return std::sqrt(std::accumulate(sums.begin(), sums.end(), 0.0) / model.pixels() / model.frames.height);
}

}  // namespace deblur
