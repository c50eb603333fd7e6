#include "operators/local_inverse.h"

#include "operators/strips.h"

namespace deblur {
namespace {

// Patches follow the field's cells, but stay wide enough to resolve a kernel's spectrum.
int patchCount(int nodes, int frameSize, int kernelSize) {
  return std::clamp(frameSize / std::max(48, 3 * kernelSize / 2), 1, nodes);
}

// The share of a cell over which one patch gives way to the next. A kernel's width converges as fast as a whole cell,
// for far less work.
double blendFor(int frameSize, int patches, int kernelSize) {
  return std::min(1.0, std::max(24.0, 1.0 * kernelSize) * patches / frameSize);
}

// Each patch is weighted on the way in and on the way out, so the squares of its weights must sum to 1.
std::vector<NodeRun> rootRuns(int start, int count, int frameSize, int patches, bool wraps, double blend) {
  std::vector<NodeRun> runs = nodeRuns(start, count, frameSize, patches, wraps, blend);
  for (NodeRun& run : runs) {
    for (double& weight : run.weights) weight = std::sqrt(weight);
  }
  return runs;
}

}  // namespace

template <class T>
LocalInverse<T>::LocalInverse(const KernelField& field, const Window& window, const Context& context) {
  const Rect area = window.area;
  const int columns = patchCount(field.columns, window.frameWidth, field.width);
  const int rows = patchCount(field.rows, window.frameHeight, field.height);
  const double blendX = blendFor(window.frameWidth, columns, field.width);
  const double blendY = blendFor(window.frameHeight, rows, field.height);
  const std::vector<NodeRun> acrossRuns =
      rootRuns(area.left, area.width, window.frameWidth, columns, window.wraps, blendX);
  for (const NodeRun& down : rootRuns(area.top, area.height, window.frameHeight, rows, window.wraps, blendY)) {
    for (const NodeRun& across : acrossRuns) {
      // What wraps around is faint, and only slows the solve a little.
      Patch<T> patch(across, down, 1 + field.width / 3, 1 + field.height / 3);
      patch.growBoxForFourier();
      const Fourier<T> fourier(patch.box.width, patch.box.height);
      Buffer<T> power(static_cast<size_t>(fourier.strips()) * fourier.height() * fourier.lanes(), 0);
      // The mean is over four points, as far from the patch's centre as its weight lies on average.
      constexpr double spreadInCells = 0.4;
      for (const double dy : {-spreadInCells, spreadInCells}) {
        for (const double dx : {-spreadInCells, spreadInCells}) {
          const double x = (across.node + 0.5 + dx) * window.frameWidth / columns - 0.5;
          const double y = (down.node + 0.5 + dy) * window.frameHeight / rows - 0.5;
          const Spectrum<T> transfer =
              transferFunction(fourier, kernelAt(field, x, y, window.frameWidth, window.frameHeight).view(), context);
          DEBLUR_CALL(addPower<T>(transfer.data(), 0.25, power.size(), power.data()));
        }
      }
      parts_.push_back({std::move(patch), fourier, {fourier, secondDifference}, std::move(power)});
    }
  }
}

template <class T>
void LocalInverse<T>::apply(PlaneView<const T> from, Penalty penalty, PlaneView<T> to, const Context& context) const {
  clearPlane(to, context);
  for (const Part& part : parts_) {
    const Patch<T>& patch = part.patch;
    const auto read = [&](int top, PlaneView<T> rows) { patch.readWeighted(from, top, rows); };
    const auto write = [&](int top, PlaneView<T> rows) { patch.addWeightedTo(to, top, rows); };
    const auto divide = [&](int strip, T* values) {
      DEBLUR_DISPATCH(divideStrip(part.power.data(), part.laplacian, strip, penalty, values));
    };
    part.fourier.filter(read, write, divide, context);
  }
}

template class LocalInverse<float>;
template class LocalInverse<double>;

}  // namespace deblur
