#include "survey/floor.h"

#include <numeric>

namespace deblur {
namespace {

struct BlockNoise {
  float mean;
  float variance;
};

// Those of one slice that are mostly visible and nowhere clipped. The variance is that of second differences along
// both axes, to which a blurred scene adds next to nothing.
std::vector<BlockNoise> blocksOfSlice(const Picture& slice) {
  constexpr int side = 8;
  const int width = slice.image.width;
  const int height = slice.image.height;
  std::vector<BlockNoise> blocks;
  if (width < 3 || height < 3) return blocks;
  const int across = std::min(side, width - 2);
  const int down = std::min(side, height - 2);
  const float clip = slice.clipAsRead();
  const Plane<float> rows(width, down + 2);
  const Plane<float> visible(width, down + 2);
  const Plane<float> columns(width, 4);
  float* const sums = columns.row(0);
  float* const squares = columns.row(1);
  float* const counts = columns.row(2);
  float* const bends = columns.row(3);
  for (int top = 0; top + rows.height <= height; top += down) {
    slice.read(0, 0, top, rows);
    slice.readVisible(0, top, visible);
    fillPlane(columns, 0.0F);
    for (int y = 1; y <= down; ++y) {
      const float* row = rows.row(y);
      const float* known = visible.row(y);
      for (int x = 0; x < width; ++x) bends[x] = row[x - rows.stride] + row[x + rows.stride] - 2 * row[x];
      for (int x = 1; x < width - 1; ++x) {
        const float grain = bends[x - 1] + bends[x + 1] - 2 * bends[x];
        sums[x] += known[x] * row[x];
        squares[x] += known[x] * grain * grain;
        counts[x] += row[x] < clip ? known[x] : -side * side;
      }
    }
    for (int left = 1; left + across < width; left += across) {
      const auto total = [&](const float* values) {
        return std::accumulate(values + left, values + left + across, 0.F);
      };
      const float count = total(counts);
      if (2 * count >= across * down) blocks.push_back({total(sums) / count, total(squares) / count / 36});
    }
  }
  return blocks;
}

// Fits variance = gain·(mean − level), with each block weighed by the fit before and those far above it left out.
double fitPhotonTransfer(const std::vector<BlockNoise>& blocks, double lowest, double darkVariance) {
  constexpr int passes = 6;
  constexpr size_t mostBlocks = 1 << 15;
  constexpr size_t leastBlocks = 200;
  constexpr double leastNear =
      0.7;  // the share that noise keeps within a factor of 2 of the line, and a scene does not
  if (blocks.size() < leastBlocks || !(darkVariance > 0)) return -INFINITY;
  const size_t stride = blocks.size() / mostBlocks + 1;
  double atLowest = darkVariance;
  double gain = 0;
  double near = 0;
  for (int pass = 0; pass < passes; ++pass) {
    double total = 0;
    double x = 0;
    double y = 0;
    double xx = 0;
    double xy = 0;
    near = 0;
    for (size_t i = 0; i < blocks.size(); i += stride) {
      const double light = blocks[i].mean - lowest;
      const double variance = blocks[i].variance;
      const double expected = std::max(atLowest + gain * light, darkVariance / 2);
      if (variance > expected / 2 && variance < 2 * expected) near += static_cast<double>(stride);
      if (variance > 4 * expected) continue;
      const double weight = 1 / square(expected);
      total += weight;
      x += weight * light;
      y += weight * variance;
      xx += weight * light * light;
      xy += weight * light * variance;
    }
    gain = (total * xy - x * y) / (total * xx - x * x);
    if (!(gain > 0 && gain < INFINITY)) return -INFINITY;
    atLowest = (y - gain * x) / total;
  }
  if (near < leastNear * static_cast<double>(blocks.size())) return -INFINITY;
  return lowest - atLowest / gain;
}

}  // namespace

Floor measureFloor(const Picture& picture, const Context& context) {
  std::vector<std::vector<BlockNoise>> ofSlices(picture.depth());
  context.forEach(ofSlices.size(), [&](size_t z) { ofSlices[z] = blocksOfSlice(picture.slice(static_cast<int>(z))); });
  std::vector<BlockNoise> blocks;
  for (const auto& some : ofSlices) blocks.insert(blocks.end(), some.begin(), some.end());
  if (blocks.empty()) return {};
  std::vector<float> means(blocks.size());
  std::transform(blocks.begin(), blocks.end(), means.begin(), [](BlockNoise block) { return block.mean; });
  const double lowest = *std::min_element(means.begin(), means.end());
  const double tenth = quantile(std::move(means), 0.1);
  double variance = 0;
  double count = 0;
  for (const BlockNoise block : blocks) {
    if (block.mean > tenth) continue;
    variance += block.variance;
    ++count;
  }
  return {lowest, tenth, std::sqrt(variance / count), fitPhotonTransfer(blocks, lowest, variance / count)};
}

}  // namespace deblur
