#pragma once

#include <optional>

#include "restore/tiles.h"
#include "solvers/restraint.h"
#include "survey/picture.h"

namespace deblur {

// The pixels on each side of a window that are not measured.
struct Margin {
  int width = 0;
  int height = 0;
  int slices = 0;
};

// A picture to restore. Solvers see its samples as the picture reads them.
struct Problem {
  Picture picture;
  KernelField field;
  double gain = 1;  // what the result is divided by
  Boundary boundary = Boundary::unknown;
  double ceiling = INFINITY;  // the most that a result may be, in multiples of the picture's unit
  double typicalLight = 0;    // see Observation
  Margin margin = {};
  Tiles tiles = {};

  const ImageView& image() const { return picture.image; }
};

// A tile for a part of the picture that is looked at alone.
Tile tileAround(const Problem& problem, Rect part, Depth depth = {});

// With `part`, nothing outside that is measured.
Observation observe(const Problem& problem, Rect area, std::optional<Rect> part = {}, Depth depth = {});
// The same with luma as the one channel.
Observation observeLuma(const Problem& problem, Rect area);

// Writes restored values into one channel of the result at (left, top). They are changed on the way.
template <class T>
void writeSamples(const Problem& problem, PlaneView<T> from, const ImageView& result, int channel, int left, int top) {
  const auto limit = [&](T value) { return static_cast<T>(std::min<double>(value, problem.ceiling)); };
  if (problem.ceiling < INFINITY) mapPlanes(Context(), from, limit, from);
  writeChannel<T>(from, problem.picture.unit / problem.gain, result, channel, left, top);
}

using MakeSolver = std::function<std::unique_ptr<Solver>(const Observation&, Blur<float>&, const Context&)>;

// Restores the colour channels tile by tile, with `steps` steps of a solver on each.
void solveTiles(const Problem& problem, const MakeSolver& makeSolver, int steps, const OutputImage& result,
                const Context& context, Restraints restraints = {});

}  // namespace deblur
