#pragma once

#include <optional>

#include "image/image.h"

namespace deblur {

// Kernels of one size at the centres of a grid's cells, row-major. One PSF is a field of one node.
struct KernelField {
  Span<const double> data;
  int width = 0;
  int height = 0;
  int columns = 1;
  int rows = 1;
  std::optional<int> slices = {};  // of the one PSF of a volume
  // If that changes with depth: the slice at which each of its layers holds, in rising order. A source between two of
  // them spreads by their linear mix.
  std::optional<std::vector<double>> layerAt = {};

  int depth() const { return slices.value_or(1); }
  int layers() const { return layerAt ? static_cast<int>(layerAt->size()) : 1; }
  int nodes() const { return columns * rows; }
  bool isUniform() const { return nodes() == 1; }
  void check() const {
    require(1.0 * width * height * depth() * layers() * columns * rows == data.size, "a field must fit its taps");
    require(depth() == 1 || isUniform(), "a field must be flat");
    require(depth() > 1 || layers() == 1, "layers must be deep");
  }
  PlaneView<const double> kernel(int index) const {
    return {data.data + static_cast<size_t>(index) * width * height * depth(), width, height * depth(), width};
  }
  PlaneView<const double> kernel(int column, int row) const { return kernel(row * columns + column); }
};

// The part of a picture that an operator works on. It may reach past the frame.
struct Window {
  Rect area;
  int frameWidth = 0;
  int frameHeight = 0;
  bool wraps = false;  // whether pixels past the frame are those of the opposite side, and have their PSFs
  Depth depth = {};
  int frameSlices = 1;

  // Of its planes, which hold all its slices.
  int rows() const { return area.height * depth.slices; }
};

// The two nodes on an axis that a position lies between, and the share of the second.
struct NodePair {
  int first = 0;
  int second = 0;
  double share = 0;
};
NodePair nodesAround(double position, int frameSize, int nodes);

// The kernel at a position in a frame of the given size.
DEBLUR_OPERATION Plane<double> kernelAt(const KernelField& field, double x, double y, int frameWidth, int frameHeight);

// A run of pixels on one axis of a window over which a node has weight.
struct NodeRun {
  int node = 0;
  int begin = 0;
  std::vector<double> weights;

  int size() const { return static_cast<int>(weights.size()); }
};

// The runs of a grid of `nodes` over the pixels from `start` to start + count. Their weights sum to 1 everywhere.
// One gives way to the next over the middle `blend` of the way between them.
std::vector<NodeRun> nodeRuns(int start, int count, int frameSize, int nodes, bool wraps, double blend = 1);

}  // namespace deblur
