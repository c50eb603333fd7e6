#pragma once

// A frame's tiles, which lib/restore/tiles.ts plans.

#include "survey/picture.h"

namespace deblur {

struct Tile {
  Rect keep;  // the pixels that this tile delivers
  Rect area;  // what it works on: `keep` with a margin
  Depth keepDepth = {};
  Depth depth = {};

  void check() const {
    require(keep.width > 0 && keep.height > 0 && contains(area, keep) && keepDepth.front >= depth.front &&
                keepDepth.front + keepDepth.slices <= depth.front + depth.slices,
            "a tile must hold what it keeps");
  }

  Rect keepInArea() const { return {keep.left - area.left, keep.top - area.top, keep.width, keep.height}; }
  // What it delivers of the frame's slice z, in one of its planes.
  template <class T>
  PlaneView<T> kept(PlaneView<T> plane, int z) const {
    return plane.slice(z - depth.front, depth.slices).crop(keepInArea());
  }
};

struct Tiles {
  std::vector<Tile> list;
  int atOnce = 1;  // as many as the memory holds
};

// Works on several tiles of a picture at once, as far as there are threads, and reports the progress.
void forEachTile(const Picture& picture, const Tiles& tiles, const Context& context,
                 const std::function<void(const Tile&, const Context&)>& work);

}  // namespace deblur
