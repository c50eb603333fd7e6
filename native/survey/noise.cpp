#include "survey/noise.h"

#include <cmath>

#include "survey/blocks.h"

namespace deblur {
namespace {

// The frequencies with lowest ≤ u + v ≤ highest, and both u and v at least `inner`.
struct Band {
  int lowest;
  int highest;
  int inner = 0;

  bool has(int index) const {
    const int u = index % blockSide;
    const int v = index / blockSide;
    return u + v >= lowest && u + v <= highest && std::min(u, v) >= inner;
  }
  std::vector<int> indices() const {
    std::vector<int> result;
    for (int i = 0; i < blockSide * blockSide; ++i) {
      if (has(i)) result.push_back(i);
    }
    return result;
  }
};

float meanPower(const BlockSpectrum& block, const std::vector<int>& indices) {
  float sum = 0;
  for (const int i : indices) sum += block[i] * block[i];
  return sum / static_cast<float>(indices.size());
}

// The noise in `band`, among the share of the blocks that are flattest in `guide`. White noise is independent between
// frequencies, so choosing the blocks by other frequencies does not bias it.
double noiseInFlatBlocks(const std::vector<BlockSpectrum>& blocks, Band guide, double share, Band band) {
  if (blocks.empty()) return 0;
  const std::vector<int> guideIndices = guide.indices();
  const std::vector<int> indices = band.indices();
  std::vector<std::pair<float, float>> powers;
  powers.reserve(blocks.size());
  for (const BlockSpectrum& block : blocks)
    powers.emplace_back(meanPower(block, guideIndices), meanPower(block, indices));
  std::sort(powers.begin(), powers.end());
  powers.resize(static_cast<size_t>(std::ceil(share * static_cast<double>(powers.size()))));
  std::sort(powers.begin(), powers.end(), [](const auto& a, const auto& b) { return a.second < b.second; });
  const double medianOverMean = std::pow(1 - 2.0 / (9.0 * static_cast<double>(indices.size())), 3);  // of χ²
  return std::sqrt(powers[powers.size() / 2].second / medianOverMean);
}

// The largest step, in 8-bit levels, at whose multiples one frequency's values gather; 0 if there is none.
int quantisationStep(const std::vector<BlockSpectrum>& blocks, int index) {
  constexpr int largestStep = 100;
  constexpr int binsPerLevel = 4;
  std::vector<int> counts(size_t{400} * binsPerLevel);
  for (const BlockSpectrum& block : blocks) {
    const auto bin = static_cast<size_t>(std::lround(std::abs(block[index]) * 255 * binsPerLevel));
    if (bin < counts.size()) ++counts[bin];
  }
  int found = 0;
  double best = 0;
  for (int step = 2; step <= largestStep; ++step) {
    // Values near zero fit every step, so they do not count.
    const int period = step * binsPerLevel;
    double count = 0;
    double fit = 0;
    for (size_t bin = period / 2; bin < counts.size(); ++bin) {
      if (counts[bin] == 0) continue;
      const double distance = std::abs(static_cast<double>((bin + period / 2) % period) / period - 0.5);
      count += counts[bin];
      fit += counts[bin] * (1 - 4 * distance);
    }
    if (count >= 20 && fit > 0.3 * count && fit > 3 * std::sqrt(count) && fit / count > best - 0.05) {
      found = step;
      best = std::max(best, fit / count);
    }
  }
  return found;
}

double jpegStep(const Visibility& visibility, double white, const Context& context) {
  const SampleType type = visibility.image.type;
  if (type != SampleType::uint8 && type != SampleType::uint16) return 0;
  const double fullScale = type == SampleType::uint8 ? 255 : 65535;
  const BlockSample sample(visibility, {0.299F, 0.587F, 0.114F}, fullScale, white, context);
  std::vector<std::array<int, 2>> phases{{0, 0}};
  if (sample.gridPhase() != phases[0]) phases.push_back(sample.gridPhase());  // it was cropped or turned
  for (const auto& phase : phases) {
    const std::vector<BlockSpectrum> blocks = sample.spectra(phase);
    const std::vector<int> indices = Band{1, 2}.indices();
    std::vector<int> steps;
    steps.reserve(indices.size());
    for (const int index : indices) steps.push_back(quantisationStep(blocks, index));
    std::sort(steps.begin(), steps.end());
    if (steps[steps.size() / 2] > 0) return steps[steps.size() / 2] * fullScale / 255;
  }
  return 0;
}

}  // namespace

NoiseReadings readNoise(const Visibility& visibility, double unit, double white, const Context& context) {
  const float third = 1 / std::sqrt(3.0F);
  // Half a block off JPEG's grid, whose own blocks hide the noise that it made.
  const int phase = std::min(visibility.image.width, visibility.image.height) < 4 * blockSide ? 0 : blockSide / 2;
  const auto blocks = BlockSample(visibility, {third, third, third}, unit, white, context).spectra({phase, phase});
  return {unit * noiseInFlatBlocks(blocks, {1, 8}, 0.5, {9, 14}),
          unit * noiseInFlatBlocks(blocks, {1, 3}, 0.15, {4, 7, 2}), jpegStep(visibility, white, context)};
}

}  // namespace deblur
