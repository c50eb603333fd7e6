#pragma once

#include "restore/tiles.h"
#include "solvers/solver.h"
#include "survey/hidden.h"

namespace deblur {

// A picture to restore. Solvers see its samples divided by `unit`, and with `linearLight` decoded from sRGB.
struct Problem {
  Visibility visibility;
  KernelField field;
  double gain = 1;  // what the result is divided by
  Boundary boundary = Boundary::unknown;
  double unit = 1;
  double clip = 0;     // in multiples of `unit`; see Observation
  double ceiling = 0;  // the most that a result may be, also in multiples of `unit`
  bool linearLight = false;
  int tileSize = 0;
  double overlap = 1.5;  // how many kernel widths of measured pixels a tile takes from its neighbours

  const ImageView& image() const { return visibility.image; }
};

// The margin that a window needs around its measured pixels, along one axis.
int unmeasuredMargin(int kernelSize, int frameSize);

// Fills `to` with one channel as solvers see it, from (left, top) on. Past the frame the picture repeats.
void readSamples(const Problem& problem, int channel, int left, int top, PlaneView<float> to);

Observation observe(const Problem& problem, Rect area);

// Writes restored values into one channel of the result at (left, top). They are changed on the way.
template <class T>
void writeSamples(const Problem& problem, PlaneView<T> from, const ImageView& result, int channel, int left, int top) {
  const auto ceiling = static_cast<T>(problem.ceiling);
  for (int y = 0; problem.ceiling < 1e30 && y < from.height; ++y) {
    std::transform(from.row(y), from.row(y) + from.width, from.row(y),
                   [=](T value) { return std::min(value, ceiling); });
  }
  writeChannel<T>(from, problem.unit / problem.gain, result, channel, left, top);
}

// Writes what the tile keeps of its channels into the result, encoded like the picture.
void deliver(const Problem& problem, const Tile& tile, Channels& channels, const ImageView& result);

}  // namespace deblur
