#include "operators/varying_blur.h"

namespace deblur {
namespace {

// Conjugate-gradient steps in each solve. More follow the field more closely, at the cost of 24 transforms each.
constexpr int stepsPerSolve = 1;

// Whether transforms beat direct sums, and their spectra take a bounded multiple of the window's memory.
bool suitsFourier(const KernelField& field, const Window& window) {
  const double width = 2.0 * window.frameWidth / field.columns;
  const double height = 2.0 * window.frameHeight / field.rows;
  return width * height >= 256 && (width + field.width) * (height + field.height) <= 8 * width * height;
}

// The part of a patch's box that is inside the window, as the window and as the box count it.
std::pair<Rect, Rect> overlap(Rect box, int width, int height) {
  const Rect inWindow = intersect(box, {0, 0, width, height});
  return {inWindow, {inWindow.left - box.left, inWindow.top - box.top, inWindow.width, inWindow.height}};
}

}  // namespace

template <class T>
VaryingBlur<T>::VaryingBlur(const KernelField& field, const Window& window, const Context& context)
    : field_(field),
      window_(window),
      across_(nodeRuns(window.area.left, window.area.width, window.frameWidth, field.columns, window.wraps)),
      down_(nodeRuns(window.area.top, window.area.height, window.frameHeight, field.rows, window.wraps)) {
  if (!suitsFourier(field, window)) return;
  transfers_.resize(across_.size() * down_.size());
  forEachPatch(context, [&](const Patch<T>& patch, size_t index) {
    const Fourier2d<T> fourier(patch.box.width, patch.box.height);
    transfers_[index] = transferFunction(fourier, field.kernel(patch.column, patch.row), context);
  });
}

template <class T>
template <class Visit>
void VaryingBlur<T>::forEachPatch(const Context& context, const Visit& visit) const {
  size_t index = 0;
  for (const NodeRun& down : down_) {
    for (const NodeRun& across : across_) {
      context.check();
      Patch<T> patch(across, down, field_.width, field_.height);
      if (!transfers_.empty()) patch.growBoxForFourier();
      visit(patch, index++);
    }
  }
}

template <class T>
void VaryingBlur<T>::forward(PlaneView<const T> sharp, PlaneView<T> blurred, const Context& context) {
  if (sharp.data == blurred.data) return forward(copyOf(sharp), blurred, context);
  fillPlane(blurred, T{});
  forEachPatch(context, [&](const Patch<T>& patch, size_t index) {
    Plane<T> box(patch.box.width, patch.box.height);
    if (transfers_.empty()) {
      Plane<T> weighted(patch.support.width, patch.support.height);
      patch.addWeighted(sharp.crop(patch.support), weighted);
      spread(weighted.view(), field_.kernel(patch.column, patch.row), box);
    } else {
      patch.addWeighted(sharp.crop(patch.support), box.crop(patch.supportInBox()));
      applyTransfer(Fourier2d<T>(box.width, box.height), transfers_[index], false, box.view(), box, context);
    }
    const auto [inWindow, inBox] = overlap(patch.box, blurred.width, blurred.height);
    combine(1, blurred.crop(inWindow), 1, box.view().crop(inBox), context);
  });
}

template <class T>
void VaryingBlur<T>::adjoint(PlaneView<const T> blurred, PlaneView<T> sharp, const Context& context) {
  if (sharp.data == blurred.data) return adjoint(copyOf(blurred), sharp, context);
  fillPlane(sharp, T{});
  forEachPatch(context, [&](const Patch<T>& patch, size_t index) {
    Plane<T> box(patch.box.width, patch.box.height);
    const auto [inWindow, inBox] = overlap(patch.box, blurred.width, blurred.height);
    copyPlane(blurred.crop(inWindow), box.crop(inBox));
    if (transfers_.empty()) {
      Plane<T> gathered(patch.support.width, patch.support.height);
      gather(box.view(), field_.kernel(patch.column, patch.row), gathered);
      patch.addWeighted(gathered, sharp.crop(patch.support));
    } else {
      applyTransfer(Fourier2d<T>(box.width, box.height), transfers_[index], true, box.view(), box, context);
      patch.addWeighted(box.crop(patch.supportInBox()), sharp.crop(patch.support));
    }
  });
}

// Preconditioned conjugate gradients.
template <class T>
void VaryingBlur<T>::solve(PlaneView<const T> target, PlaneView<const T> pull, Penalty penalty, PlaneView<T> x,
                           PlaneView<T> blurred, const Context& context) {
  if (!inverse_) inverse_.emplace(field_, window_, context);
  Plane<T> residual(x.width, x.height);
  Plane<T> direction(x.width, x.height);
  Plane<T> work(x.width, x.height);
  double previous = 0;
  for (int step = 0; step < stepsPerSolve; ++step) {
    copyPlane(target, work);
    combine<T>(1, work, -1, blurred, context);
    adjoint(work, residual, context);
    applyPenalty<T>(penalty, x, work, context);
    combine<T>(1, residual, -1, work, context);
    combine<T>(1, residual, 1, pull, context);

    inverse_->apply(residual, penalty, work, context);
    const double progress = dot<T>(residual, work, context);
    if (!(progress > 0)) return;
    combine<T>(step == 0 ? 0 : progress / previous, direction, 1, work, context);
    previous = progress;

    applyPenalty<T>(penalty, direction, work, context);
    double curvature = dot<T>(direction, work, context);
    forward(direction, work, context);
    curvature += dot<T>(work, work, context);
    if (!(curvature > 0)) return;
    combine<T>(1, x, progress / curvature, direction, context);
    combine<T>(1, blurred, progress / curvature, work, context);
  }
}

template class VaryingBlur<float>;
template class VaryingBlur<double>;

}  // namespace deblur
