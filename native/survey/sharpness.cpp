#include "survey/sharpness.h"

#include "image/halve.h"

namespace deblur {
namespace {

constexpr int scaleCount = 5;
constexpr int steepCell = 32;
// A large picture is sampled in blocks of so many cells each way, and at most so many blocks along a side.
constexpr int cellsInBlock = 8;
constexpr int mostBlocks = 8;
constexpr std::array<std::array<int, 2>, 4> directions = {{{1, 0}, {0, 1}, {1, 1}, {-1, 1}}};

// At one scale: the first difference along each direction, then the second, then a point's height and a pit's depth.
using Peaks = std::array<float, 2 * directions.size() + 2>;
using CellPeaks = std::array<Peaks, scaleCount>;

// Of a block, whose cells are in rows from `cells` on.
void findPeaks(PlaneView<const float> grey, int scale, CellPeaks* cells) {
  const int side = steepCell >> scale;
  const Plane<float> columns(grey.width, Peaks().size());
  for (int top = 0; top < grey.height; top += side) {
    fillPlane<float>(columns, 0);
    for (int y = std::max(top, 1); y < std::min(top + side, grey.height - 1); ++y) {
      const float* at = grey.row(y);
      const auto raise = [&](size_t peak, const auto& height) {
        float* most = columns.row(static_cast<int>(peak));
        for (int x = 1; x < grey.width - 1; ++x) most[x] = std::max(most[x], height(at + x));
      };
      for (size_t d = 0; d < directions.size(); ++d) {
        const ptrdiff_t step = directions[d][0] + directions[d][1] * grey.stride;
        const float perPixel = d < 2 ? 1 : 0.707F;
        raise(d, [=](const float* p) { return perPixel * std::abs(p[step] - p[0]); });
        raise(directions.size() + d,
              [=](const float* p) { return perPixel * std::abs(p[step] + p[-step] - 2 * p[0]); });
      }
      const auto point = [down = grey.stride](const float* p) { return 4 * p[0] - p[1] - p[-1] - p[down] - p[-down]; };
      raise(2 * directions.size(), point);
      raise(2 * directions.size() + 1, [=](const float* p) { return -point(p); });
    }
    for (int left = 0; left < grey.width; left += side, ++cells) {
      for (int peak = 0; peak < columns.height; ++peak)
        (*cells)[scale][peak] = *std::max_element(columns.row(peak) + left, columns.row(peak) + left + side);
    }
  }
}

std::vector<CellPeaks> readCells(const Picture& picture, Rect region, const Context& context) {
  const auto layOut = [](int length) {
    const int cells = length / steepCell;
    const int blocks = (cells + cellsInBlock - 1) / cellsInBlock;
    return std::pair{std::min(blocks, mostBlocks), std::min(cellsInBlock, (cells + blocks - 1) / blocks)};
  };
  const auto across = layOut(region.width);
  const auto down = layOut(region.height);
  const size_t each = static_cast<size_t>(across.second) * down.second;
  std::vector<CellPeaks> cells(each * across.first * down.first);
  context.forEach(cells.size() / each, [&](size_t block) {
    Plane<float> grey(across.second * steepCell, down.second * steepCell);
    const auto place = [](int index, int count, int room) { return count > 1 ? index * room / (count - 1) : room / 2; };
    const int index = static_cast<int>(block);
    picture.readGrey(lumaMix, region.left + place(index % across.first, across.first, region.width - grey.width),
                     region.top + place(index / across.first, down.first, region.height - grey.height), 1, grey);
    for (int scale = 0; scale < scaleCount; ++scale, grey = halved(grey, context.serial()))
      vectorised([&] { findPeaks(grey, scale, &cells[block * each]); });
  });
  return cells;
}

}  // namespace

std::vector<double> measureSteepness(const Picture& picture, Rect region, const Context& context) {
  require(contains(picture.image.bounds(), region), "a region must lie in its picture");
  if (std::min(region.width, region.height) < steepCell) return {};
  const std::vector<CellPeaks> cells = readCells(picture, region, context);
  const auto pooled = [&](double share, const auto& valueOf) {
    std::vector<float> values(cells.size());
    std::transform(cells.begin(), cells.end(), values.begin(), valueOf);
    return quantile(std::move(values), share);
  };
  const auto contrastOf = [](const CellPeaks& cell) {
    float most = 0;
    for (const Peaks& peaks : cell)
      most = std::max(most, *std::max_element(peaks.begin(), peaks.begin() + directions.size()));
    return most;
  };
  const float highest = pooled(1, contrastOf);
  if (!(highest > 1e-6F)) return {};
  const float contrast = std::max(pooled(0.95, contrastOf), highest / 4);
  // In a cell of little contrast the largest step is the noise's.
  const auto share = [&](double quantile, int scale, size_t peak) {
    const auto of = [&](const CellPeaks& cell) { return cell[scale][peak] / (contrastOf(cell) + contrast / 2); };
    return std::log(pooled(quantile, of) + 1e-3);
  };
  std::vector<double> signs;
  for (int scale = 0; scale < scaleCount; ++scale) {
    for (const double quantile : {0.98, 0.8}) {
      for (const size_t first : {size_t{0}, directions.size()}) {
        std::array<double, directions.size()> along{};
        for (size_t d = 0; d < along.size(); ++d) along[d] = share(quantile, scale, first + d);
        signs.push_back(*std::min_element(along.begin(), along.end()));
        signs.push_back(*std::max_element(along.begin(), along.end()));
      }
    }
  }
  signs.push_back(std::log(contrast));
  for (const int scale : {0, 1}) {
    signs.push_back(share(0.25, scale, directions.size()));
    signs.push_back(share(0.95, scale, 2 * directions.size()) - share(0.95, scale, 2 * directions.size() + 1));
  }
  return signs;
}

}  // namespace deblur
