#pragma once

#include "fft/plan.h"
#include "image/arithmetic.h"
#include "operators/field.h"

namespace deblur {

// Where one node of a grid has weight in a window, and a larger box around that for the blur to spread into.
template <class T>
struct Patch {
  int column;
  int row;
  Rect support;
  std::vector<T> columnWeights;
  std::vector<T> rowWeights;
  Rect box;

  // The box reaches at least as far as a kernel of the given size spreads the support.
  Patch(const NodeRun& across, const NodeRun& down, int kernelWidth, int kernelHeight)
      : column(across.node),
        row(down.node),
        support{across.begin, down.begin, across.size(), down.size()},
        columnWeights(across.weights.begin(), across.weights.end()),
        rowWeights(down.weights.begin(), down.weights.end()),
        box{support.left - kernelWidth / 2, support.top - kernelHeight / 2, support.width + kernelWidth - 1,
            support.height + kernelHeight - 1} {}

  void growBoxForFourier() {
    box.width = fastLength(box.width, 8);
    box.height = fastLength(box.height, 4);
  }

  Rect supportInBox() const { return {support.left - box.left, support.top - box.top, support.width, support.height}; }

  // These move some rows of the box, from `top` on, out of a plane of the window's size or into one.

  void readWeighted(PlaneView<const T> window, int top, PlaneView<T> rows) const {
    const auto [inWindow, inRows] = meet(support, top, rows);
    fillPlane(rows, T{});
    addWeighted(window.crop(inWindow), columnWeights.data() + (inWindow.left - support.left), rowWeightsOf(inWindow),
                rows.crop(inRows));
  }

  void addWeightedTo(PlaneView<T> window, int top, PlaneView<const T> rows) const {
    const auto [inWindow, inRows] = meet(support, top, rows);
    addWeighted(rows.crop(inRows), columnWeights.data(), rowWeightsOf(inWindow), window.crop(inWindow));
  }

  void read(PlaneView<const T> window, int top, PlaneView<T> rows) const {
    const auto [inWindow, inRows] = meet(window.bounds(), top, rows);
    fillPlane(rows, T{});
    copyPlane(window.crop(inWindow), rows.crop(inRows));
  }

  void addTo(PlaneView<T> window, int top, PlaneView<const T> rows) const {
    const auto [inWindow, inRows] = meet(window.bounds(), top, rows);
    combine(1, window.crop(inWindow), 1, rows.crop(inRows), Context());
  }

 private:
  // Where those rows meet an area of the window, as the window and as the rows count it.
  std::pair<Rect, Rect> meet(Rect area, int top, PlaneView<const T> rows) const {
    const Rect common = intersect(area, {box.left, box.top + top, rows.width, rows.height});
    if (common.height == 0) return {{area.left, area.top, 0, 0}, {}};
    return {common, {common.left - box.left, common.top - box.top - top, common.width, common.height}};
  }

  const T* rowWeightsOf(Rect part) const { return rowWeights.data() + (part.top - support.top); }
};

}  // namespace deblur
