#include "survey/blocks.h"
#include "survey/survey.h"

namespace deblur {
namespace {

// The indices of the frequencies with lowest ≤ u + v ≤ highest, and both u and v at least `inner`.
using Band = std::vector<int>;
Band bandOf(int lowest, int highest, int inner = 0) {
  Band band;
  for (int u = inner; u < blockSide; ++u) {
    for (int v = std::max(inner, lowest - u); v < blockSide && u + v <= highest; ++v) band.push_back(v * blockSide + u);
  }
  return band;
}

float meanPower(const BlockSpectrum& block, const Band& band) {
  float sum = 0;
  for (const int i : band) sum += block[i] * block[i];
  return sum / static_cast<float>(band.size());
}

// The noise in `band`, among the share of the blocks that are flattest in `guide`. White noise is independent between
// frequencies, so choosing the blocks by other frequencies does not bias it.
double noiseInFlatBlocks(const std::vector<BlockSpectrum>& blocks, const Band& guide, double share, const Band& band) {
  if (blocks.empty()) return 0;
  std::vector<std::pair<float, float>> powers;
  powers.reserve(blocks.size());
  for (const BlockSpectrum& block : blocks) powers.emplace_back(meanPower(block, guide), meanPower(block, band));
  std::sort(powers.begin(), powers.end());
  powers.resize(static_cast<size_t>(std::ceil(share * static_cast<double>(powers.size()))));
  std::sort(powers.begin(), powers.end(), [](const auto& a, const auto& b) { return a.second < b.second; });
  const double medianOverMean = std::pow(1 - 2.0 / (9.0 * static_cast<double>(band.size())), 3);  // of χ²
  return std::sqrt(powers[powers.size() / 2].second / medianOverMean);
}

// The largest step, in 8-bit levels, at whose multiples one frequency's values gather; 0 if there is none.
// `leastFit` is 1 if all must lie on a multiple, and near 0 if they need only lean that way beyond chance.
int quantisationStep(const std::vector<BlockSpectrum>& blocks, int index, double leastFit) {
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
    if (count >= 20 && fit > leastFit * count && fit > 3 * std::sqrt(count) && fit / count > best - 0.05) {
      found = step;
      best = std::max(best, fit / count);
    }
  }
  return found;
}

void readJpeg(Picture picture, NoiseReadings& readings, const Context& context) {
  if (!picture.image.isInteger()) return;
  picture.unit = picture.image.type == SampleType::uint8 ? 255 : 65535;
  const BlockSample sample(picture, lumaMix, context);
  std::vector<std::array<int, 2>> phases{{0, 0}};
  if (sample.gridPhase() != phases[0]) phases.push_back(sample.gridPhase());  // it was cropped or turned
  for (const auto& phase : phases) {
    const std::vector<BlockSpectrum> blocks = sample.spectra(phase);
    const auto medianStep = [&](int highest, double leastFit) {
      std::vector<int> steps = bandOf(1, highest);
      for (int& index : steps) index = quantisationStep(blocks, index, leastFit);
      std::sort(steps.begin(), steps.end());
      return steps[steps.size() / 2];
    };
    readings.jpegStep = medianStep(2, 0.3) * picture.unit / 255;
    // At a high quality the rounding of the samples all but hides the steps.
    readings.wasJpeg = readings.wasJpeg || readings.jpegStep > 0 || medianStep(4, 0.05) > 0;
    if (readings.jpegStep > 0) return;
  }
}

}  // namespace

NoiseReadings readNoise(const Picture& picture, const Context& context) {
  // Half a block off JPEG's grid, whose own blocks hide the noise that it made.
  const int phase = std::min(picture.image.width, picture.image.height) < 4 * blockSide ? 0 : blockSide / 2;
  const auto blocks = BlockSample(picture, meanMix, context).spectra({phase, phase});
  const double unit = picture.unit * std::sqrt(picture.image.colours());
  NoiseReadings readings{unit * noiseInFlatBlocks(blocks, bandOf(1, 8), 0.5, bandOf(9, 14)),
                         unit * noiseInFlatBlocks(blocks, bandOf(1, 3), 0.15, bandOf(4, 7, 2))};
  readJpeg(picture, readings, context);
  return readings;
}

}  // namespace deblur
