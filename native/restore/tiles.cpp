#include "restore/tiles.h"

#include <atomic>

#include "fft/plan.h"

namespace deblur {
namespace {

// Larger tiles waste less on their margins, and smaller ones stay in the cache.
constexpr int preferredSide = 1440;
constexpr double memoryForTiles = 512 << 20;

struct Cut {
  int keepStart;
  int keepLength;
  int start;
  int length;
};

// Tiles of one fast length, each keeping all that it can, and then one for the rest.
std::vector<Cut> cutAxis(int size, Reach reach, int keepSize) {
  const int side = fastLength(std::max(preferredSide, 5 * reach.atSeam), 16);
  std::vector<Cut> cuts;
  for (int begin = 0; begin < size; begin += cuts.back().keepLength) {
    const int before = begin == 0 ? reach.atFrame : reach.atSeam;
    const int rest = size - begin;
    const bool last = rest <= (keepSize > 0 ? keepSize : side - before - reach.atFrame);
    const int keep = last ? rest : (keepSize > 0 ? keepSize : side - before - reach.atSeam);
    const int needed = before + keep + (last ? reach.atFrame : reach.atSeam);
    const int length = fastLength(needed, 16);
    cuts.push_back({begin, keep, begin - before - (length - needed) / 2, length});
  }
  return cuts;
}

}  // namespace

std::vector<Tile> planTiles(int width, int height, const Tiling& tiling) {
  std::vector<Tile> tiles;
  const std::vector<Cut> columns = cutAxis(width, tiling.across, tiling.keepSize);
  for (const Cut& y : cutAxis(height, tiling.down, tiling.keepSize)) {
    for (const Cut& x : columns) {
      tiles.push_back({{x.keepStart, y.keepStart, x.keepLength, y.keepLength}, {x.start, y.start, x.length, y.length}});
    }
  }
  return tiles;
}

void forEachTile(const std::vector<Tile>& tiles, int planes, const Context& context,
                 const std::function<void(const Tile&, const Context&)>& work) {
  const Rect typical = tiles.front().area;
  const double bytes = static_cast<double>(typical.width) * typical.height * planes * sizeof(float);
  const auto count = static_cast<double>(tiles.size());
  const double atOnce = std::clamp<double>(memoryForTiles / bytes, 1, std::min<double>(count, context.threads()));
  // Cores that have no tile of their own help with the loops inside the others.
  const int threadsEach = static_cast<int>(std::ceil(context.threads() / std::floor(atOnce)));
  std::atomic<size_t> next{0};
  std::atomic<bool> failed{false};
  context.forEach(static_cast<size_t>(atOnce), [&](size_t) {
    try {
      for (size_t index = next++; index < tiles.size() && !failed; index = next++) {
        const Context own = context.part(static_cast<double>(index) / count, static_cast<double>(index + 1) / count);
        work(tiles[index], own.withThreads(threadsEach));
        own.progress(1);
      }
    } catch (...) {
      failed = true;
      throw;
    }
  });
}

}  // namespace deblur
