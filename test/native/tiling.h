#pragma once

#include "fft/plan.h"
#include "restore/problem.h"

namespace deblur::test {

// Gives a problem a margin, and so many columns of tiles that overlap by 24 pixels.
inline void tile(Problem& problem, int columns = 1) {
  const KernelField& field = problem.field;
  problem.margin = {field.width / 2 + 4, field.height / 2 + 4, field.depth() / 2};
  problem.tiles = {{}, 2};
  const Picture& picture = problem.picture;
  const int overlap = columns > 1 ? 24 : 0;
  for (int i = 0; i < columns; ++i) {
    const int left = picture.image.width * i / columns;
    const Rect keep{left, 0, picture.image.width * (i + 1) / columns - left, picture.sliceHeight()};
    Tile& one = problem.tiles.list.emplace_back(tileAround(problem, keep, {0, picture.depth()}));
    one.area.left -= overlap;
    one.area.width = fastLength(one.area.width + 2 * overlap, 16);
  }
}

}  // namespace deblur::test
