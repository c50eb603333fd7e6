#include "restore/tiles.h"

#include <array>
#include <atomic>

#include "fft/plan.h"

namespace deblur {
namespace {

// Larger tiles waste less on their margins, and smaller ones stay in the cache.
constexpr int preferredSide = 1440;
// For a solver that mostly waits for memory, and has narrow margins.
constexpr int cachedSide = 640;
// A volume's tiles are mostly margin, so they are as large as memory allows.
constexpr double memoryForVolume = 1 << 30;
constexpr double memoryForTiles = 512 << 20;

struct Cut {
  int keepStart;
  int keepLength;
  int start;
  int length;
};

// Tiles of one fast length, each keeping all that it can, and then one for the rest.
std::vector<Cut> cutAxis(int size, Reach reach, int keepSize, int multiple = 16, double affordable = INFINITY,
                         bool isLocal = false) {
  const int wanted =
      isLocal && size > preferredSide ? std::clamp(10 * reach.atSeam, cachedSide, preferredSide) : preferredSide;
  int side = fastLength(std::max(wanted, 5 * reach.atSeam), 16);
  // The next fast length is up to an eighth longer.
  if (side > affordable) side = fastLength(std::max(static_cast<int>(affordable / 1.125), 3 * reach.atSeam + 16), 16);
  std::vector<Cut> cuts;
  for (int begin = 0; begin < size; begin += cuts.back().keepLength) {
    const int before = begin == 0 ? reach.atFrame : reach.atSeam;
    const int rest = size - begin;
    const bool last = rest <= (keepSize > 0 ? keepSize : side - before - reach.atFrame);
    const int keep = last ? rest : (keepSize > 0 ? keepSize : side - before - reach.atSeam);
    const int needed = before + keep + (last ? reach.atFrame : reach.atSeam);
    const int length = fastLength(needed, multiple);
    cuts.push_back({begin, keep, begin - before - (length - needed) / 2, length});
  }
  return cuts;
}

struct Cuts {
  std::vector<Cut> across;
  std::vector<Cut> down;
  std::vector<Cut> deep;
};

// Splits one axis after another, always that whose parts are longest for their reach, until a tile fits.
Cuts cutVolume(const std::array<int, 3>& sizes, const Tiling& tiling) {
  const std::array<Reach, 3> reaches{tiling.across, tiling.down, tiling.deep};
  // Only rows must be whole vectors.
  const std::array<int, 3> multiples{16, 2, 1};
  std::array<int, 3> counts{1, 1, 1};
  const auto keepOf = [&](int axis) {
    const int even = (sizes[axis] + counts[axis] - 1) / counts[axis];
    return tiling.keepSize > 0 ? std::min(even, tiling.keepSize) : even;
  };
  const auto cut = [&](int axis) { return cutAxis(sizes[axis], reaches[axis], keepOf(axis), multiples[axis]); };
  const auto lengthOf = [&](int axis) {
    int longest = 0;
    for (const Cut& each : cut(axis)) longest = std::max(longest, each.length);
    return static_cast<double>(longest);
  };
  const auto slackOf = [&](int axis) { return keepOf(axis) / (reaches[axis].atSeam + 1.0); };
  while (lengthOf(0) * lengthOf(1) * lengthOf(2) * tiling.planes * sizeof(float) >
         std::min(memoryForVolume, tiling.memory)) {
    const int axis = std::max({2, 1, 0}, [&](int a, int b) { return slackOf(a) < slackOf(b); });
    // Parts that are shorter than their reach would save little memory for much time.
    if (slackOf(axis) < 2) break;
    ++counts[axis];
  }
  return {cut(0), cut(1), cut(2)};
}

}  // namespace

std::vector<Tile> planTiles(int width, int height, const Tiling& tiling, int slices) {
  const double affordable = std::sqrt(tiling.memory / tiling.planes / sizeof(float));
  const Cuts cuts = tiling.deep.atSeam > 0
                        ? cutVolume({width, height, slices}, tiling)
                        : Cuts{cutAxis(width, tiling.across, tiling.keepSize, 16, affordable, tiling.isLocal),
                               cutAxis(height, tiling.down, tiling.keepSize, 16, affordable, tiling.isLocal),
                               cutAxis(slices, {}, 1, 1)};
  std::vector<Tile> tiles;
  for (const Cut& z : cuts.deep) {
    for (const Cut& y : cuts.down) {
      for (const Cut& x : cuts.across) {
        tiles.push_back({{x.keepStart, y.keepStart, x.keepLength, y.keepLength},
                         {x.start, y.start, x.length, y.length},
                         {z.keepStart, z.keepLength},
                         {z.start, z.length}});
      }
    }
  }
  return tiles;
}

void forEachTile(const std::vector<Tile>& tiles, int planes, const Context& context,
                 const std::function<void(const Tile&, const Context&)>& work) {
  const Tile& typical = tiles.front();
  const double bytes = 1.0 * typical.area.width * typical.area.height * typical.depth.slices * planes * sizeof(float);
  const auto count = static_cast<double>(tiles.size());
  const double atOnce = std::clamp<double>(std::min(memoryForTiles, context.memory()) / bytes, 1,
                                           std::min<double>(count, context.threads()));
  std::atomic<size_t> next{0};
  std::atomic<bool> failed{false};
  context.forEach(static_cast<size_t>(atOnce), [&](size_t) {
    try {
      for (size_t index = next++; index < tiles.size() && !failed; index = next++) {
        const Context own = context.part(static_cast<double>(index) / count, static_cast<double>(index + 1) / count);
        // Cores that have no tile of their own, as at the end, help with the loops inside the others.
        work(tiles[index], own);
        own.progress(1);
      }
    } catch (...) {
      failed = true;
      throw;
    }
  });
}

}  // namespace deblur
