#pragma once

#include <vector>

#include "fft/plan.h"
#include "operators/arithmetic.h"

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

  void addWeighted(PlaneView<const T> from, PlaneView<T> to) const {
    deblur::addWeighted(from, columnWeights.data(), rowWeights.data(), to);
  }
};

}  // namespace deblur
