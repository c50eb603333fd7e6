#include "restore/tiles.h"

#include <atomic>

namespace deblur {

void forEachTile(const Picture& picture, const Tiles& tiles, const Context& context,
                 const std::function<void(const Tile&, const Context&)>& work) {
  for (const Tile& tile : tiles.list) {
    require(contains({0, 0, picture.image.width, picture.sliceHeight()}, tile.keep) && tile.keepDepth.front >= 0 &&
                tile.keepDepth.front + tile.keepDepth.slices <= picture.depth(),
            "a tile must lie in its picture");
  }
  const auto count = static_cast<double>(tiles.list.size());
  const double atOnce = std::min<double>(count, std::clamp(tiles.atOnce, 1, context.threads()));
  std::atomic<size_t> next{0};
  std::atomic<bool> failed{false};
  context.forEach(static_cast<size_t>(atOnce), [&](size_t) {
    try {
      for (size_t index = next++; index < tiles.list.size() && !failed; index = next++) {
        const Context own = context.part(static_cast<double>(index) / count, static_cast<double>(index + 1) / count);
        // Cores that have no tile of their own, as at the end, help with the loops inside the others.
        work(tiles.list[index], own);
        own.progress(1);
      }
    } catch (...) {
      failed = true;
      throw;
    }
  });
}

}  // namespace deblur
