#include "survey/blocks.h"

namespace deblur {
namespace {

constexpr int patchSide = 64;
constexpr int mostPatches = 64;
// Noise is cut off at a clipped pixel, and at the black of integers. A block may have this many, or hidden ones.
constexpr int mostUnknown = 8;

BlockSpectrum cosineTable() {
  BlockSpectrum table{};
  for (int x = 0; x < blockSide; ++x) {
    for (int u = 0; u < blockSide; ++u) {
      const double angle = pi * (2 * x + 1) * u / (2 * blockSide);
      table[x * blockSide + u] = static_cast<float>(std::cos(angle) * std::sqrt((u == 0 ? 1.0 : 2.0) / blockSide));
    }
  }
  return table;
}

// The first sample is taken from all, so that rounding in a bright block does not pass for noise.
BlockSpectrum transformBlock(PlaneView<const float> block) {
  static const BlockSpectrum cosines = cosineTable();
  BlockSpectrum result{};
  for (int y = 0; y < blockSide; ++y) {
    float row[blockSide] = {};
    for (int x = 0; x < blockSide; ++x) {
      for (int u = 0; u < blockSide; ++u) row[u] += (block.at(x, y) - block.at(0, 0)) * cosines[x * blockSide + u];
    }
    for (int v = 0; v < blockSide; ++v) {
      for (int u = 0; u < blockSide; ++u) result[v * blockSide + u] += row[u] * cosines[y * blockSide + v];
    }
  }
  return result;
}

int patchStart(int index, int count, int size) {
  const int64_t room = std::max(0, size - patchSide);
  return static_cast<int>(room * (2 * index + 1) / (int64_t{2} * count)) / blockSide * blockSide;
}

}  // namespace

BlockSample::BlockSample(const Picture& picture, Mix mix, const Context& context) {
  const ImageView& image = picture.image;
  const int width = std::min(patchSide, image.width);
  const int height = std::min(patchSide, image.height);
  const double fit = std::ceil(image.width / double{patchSide}) * std::ceil(image.height / double{patchSide});
  const double share = std::min(1.0, std::sqrt(mostPatches / fit)) / patchSide;
  const int columns = static_cast<int>(std::clamp<double>(std::round(image.width * share), 1, mostPatches));
  const int rows = static_cast<int>(std::clamp<double>(std::round(image.height * share), 1, mostPatches));
  patches_.resize(static_cast<size_t>(columns) * rows);
  context.forEach(patches_.size(), [&](size_t index) {
    const Patch& patch = patches_[index] = {{width, height}, {width, height}};
    picture.readGrey(mix, patchStart(static_cast<int>(index) % columns, columns, image.width),
                     patchStart(static_cast<int>(index) / columns, rows, image.height), 1, patch.brightness,
                     patch.known);
    const auto unlessBlack = [](float known, float brightness) { return brightness > 0 ? known : 0; };
    if (image.isInteger()) mapPlanes(Context(), patch.known, unlessBlack, patch.known, patch.brightness);
  });
}

// A step that its neighbours do not predict counts, up to a cap, so that a few true edges cannot outvote the grid.
std::array<int, 2> BlockSample::gridPhase() const {
  constexpr float cap = 0.02F;
  std::array<std::array<double, blockSide>, 2> steps{};
  const auto surprise = [](const float* at, ptrdiff_t step) {
    return std::min(std::abs(at[step] - 3 * at[0] + 3 * at[-step] - at[-2 * step]), float{cap});
  };
  for (const Patch& patch : patches_) {
    const Plane<float>& plane = patch.brightness;
    const int right = 2 + (plane.width - 3) / blockSide * blockSide;
    const int bottom = 2 + (plane.height - 3) / blockSide * blockSide;
    for (int y = 2; y < bottom; ++y) {
      for (int x = 2; x < right; ++x) {
        steps[0][x % blockSide] += surprise(&plane.at(x, y), 1);
        steps[1][y % blockSide] += surprise(&plane.at(x, y), plane.stride);
      }
    }
  }
  const auto strongest = [](const auto& sums) {
    return static_cast<int>(std::max_element(sums.begin(), sums.end()) - sums.begin());
  };
  return {strongest(steps[0]), strongest(steps[1])};
}

std::vector<BlockSpectrum> BlockSample::spectra(std::array<int, 2> phase) const {
  std::vector<BlockSpectrum> result;
  for (const Patch& patch : patches_) {
    for (int top = phase[1]; top + blockSide <= patch.brightness.height; top += blockSide) {
      for (int left = phase[0]; left + blockSide <= patch.brightness.width; left += blockSide) {
        const Rect block{left, top, blockSide, blockSide};
        int unknown = 0;
        forEachPlace(patch.known.crop(block), [&](float known, int, int) { unknown += known == 0 ? 1 : 0; });
        if (unknown > mostUnknown) continue;
        const BlockSpectrum spectrum = transformBlock(patch.brightness.crop(block));
        if (spectrum != BlockSpectrum{}) result.push_back(spectrum);
      }
    }
  }
  return result;
}

}  // namespace deblur
