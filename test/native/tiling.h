#pragma once

#include "restore/problem.h"

namespace deblur::test {

// Gives a problem a margin, and so many columns of tiles that overlap by 24 pixels.
inline void tile(Problem& problem, int columns = 1) {
  const KernelField& field = problem.field;
  problem.margin = {field.width / 2 + 4, field.height / 2 + 4, field.depth() / 2};
  problem.tiles = {{}, 2};
  const Picture& picture = problem.picture;
  const Rect frame{0, 0, picture.image.width, picture.sliceHeight()};
  for (int i = 0; i < columns; ++i) {
    const int left = frame.width * i / columns;
    const Rect keep{left, 0, frame.width * (i + 1) / columns - left, frame.height};
    const Rect seen = intersect(frame, {keep.left - 24, 0, keep.width + 48, keep.height});
    problem.tiles.list.emplace_back(tileAround(problem, seen, {0, picture.depth()})).keep = keep;
  }
}

}  // namespace deblur::test
