#include <numeric>

#include "finish/finish.h"
#include "image/morphology.h"

namespace deblur {
namespace {

// A pixel's signals: the detail of each colour, its change from the capture's, and all the clues but the last.
constexpr int detailAt = 0;
constexpr int changeAt = 3;
constexpr int cluesAt = 6;
constexpr int signalCount = cluesAt + clueCount - 1;
constexpr std::array<float, signalCount> signalGains = {12, 12, 12, 8, 8, 8, 32, 16, 16, 8};

// They are divided by their level nearby, so that faint ringing looks like strong ringing.
constexpr int levelReach = 3;
constexpr float levelGain = 2.5F;
constexpr float leastLevel = 0.1F;
constexpr float mostSignal = 6;

// The network takes 2 × 2 pixels as one: the signals of each in the order of reading, and then what they share.
constexpr int colourAt = 4 * signalCount;
constexpr int insideAt = colourAt + 3;
constexpr int levelAt = insideAt + 1;
constexpr int conditionsAt = levelAt + 1;
constexpr int inputCount = conditionsAt + 3;

// For each of the four it gives a correction of each colour, and shares of the detail, the change and three clues.
constexpr int outputsEach = 8;
constexpr float outputGain = 0.1F;

// Fills one row of inputs with the signals as they are, but with whole colours in the place of their detail.
void readSignals(const Restoration& restoration, PlaneView<const uint8_t> clues, Rect rows, float* inputs) {
  const auto fill = [&](int signal, const auto& valueAt) {
    for (int y = 0; y < 2; ++y) {
      for (int x = 0; x < rows.width; ++x)
        inputs[x / 2 * inputCount + (2 * y + x % 2) * signalCount + signal] = valueAt(x, y);
    }
  };
  const Picture& capture = restoration.problem.picture;
  for (int colour = 0; colour < 3; ++colour) {
    const Plane<float> restored = restoration.seen(restoration.restored, colour, rows);
    const Plane<float> captured = readSeen(capture.image, colour, capture.unit, restoration.encoding, rows);
    // It has seen no float that passes black or white.
    forEachPlace<float>(restored, [](float& value, int, int) { value = std::clamp(value, 0.0F, 1.0F); });
    fill(detailAt + colour, [&](int x, int y) { return restored.at(x, y); });
    fill(changeAt + colour, [&](int x, int y) { return restored.at(x, y) - captured.at(x, y); });
  }
  for (int clue = 0; clue < clueCount; ++clue) {
    const ImageView bytes{const_cast<uint8_t*>(clues.slice(clue, clueCount).data), SampleType::uint8,
                          capture.image.width, capture.image.height};
    const Plane<float> values = readSeen(bytes, 0, 1, {}, rows);
    forEachPlace<float>(values,
                        [](float& byte, int, int) { byte = (byte - 128) * std::abs(byte - 128) / (2 * 127 * 127); });
    if (clue + 1 < clueCount) {
      fill(cluesAt + clue, [&](int x, int y) { return values.at(x, y); });
      continue;
    }
    for (int x = 0; x < rows.width; x += 2) {
      inputs[x / 2 * inputCount + insideAt] =
          (values.at(x, 0) + values.at(x + 1, 0) + values.at(x, 1) + values.at(x + 1, 1)) / 2;
    }
  }
}

struct FinisherInputs {
  Tensor values;
  Plane<float> level;
};

FinisherInputs inputsOf(const Restoration& restoration, const std::vector<float>& conditions,
                        PlaneView<const uint8_t> clues, Rect area, const Context& context) {
  const int width = area.width / 2;
  const int height = area.height / 2;
  FinisherInputs inputs{{width, height, inputCount}, {width, height}};
  const Channels colours = makeChannels(3, width, height);
  const auto forEachPixel = [&](const auto& start, const auto& visit) {
    context.forRanges(height, 8, [&](int begin, int end) {
      for (int y = begin; y < end; ++y) {
        start(y);
        for (int x = 0; x < width; ++x) visit(inputs.values.at(x, y), x, y);
      }
    });
  };
  const auto read = [&](int y) {
    readSignals(restoration, clues, {area.left, area.top + 2 * y, area.width, 2}, inputs.values.at(0, y));
  };
  forEachPixel(read, [&](const float* own, int x, int y) {
    for (int c = 0; c < 3; ++c)
      colours[c].at(x, y) = (own[c] + own[signalCount + c] + own[2 * signalCount + c] + own[3 * signalCount + c]) / 4;
  });
  for (const Plane<float>& colour : colours) boxMean(colour, 1, context);
  const auto nothing = [](int) {};
  forEachPixel(nothing, [&](float* own, int x, int y) {
    std::array<float, signalCount> sums{};
    for (float* signals = own; signals < own + colourAt; signals += signalCount) {
      for (int c = 0; c < 3; ++c) signals[detailAt + c] -= colours[c].at(x, y);
      for (int i = 0; i < signalCount; ++i) sums[i] += std::abs(signals[i] *= signalGains[i]);
    }
    inputs.level.at(x, y) = levelGain / colourAt * std::accumulate(sums.begin(), sums.end(), 0.0F) + leastLevel;
  });
  boxMean(inputs.level, levelReach, context);
  forEachPixel(nothing, [&](float* own, int x, int y) {
    const float share = 1 / inputs.level.at(x, y);
    for (int i = 0; i < colourAt; ++i) own[i] = std::min(std::max(share * own[i], -mostSignal), mostSignal);
    for (int c = 0; c < 3; ++c) own[colourAt + c] = 2 * colours[c].at(x, y) - 1;
    own[levelAt] = 0.3F - std::log(share) / 2;
    std::copy(conditions.begin(), conditions.end(), own + conditionsAt);
  });
  return inputs;
}

void writeCorrected(const Restoration& restoration, const FinisherInputs& inputs, const Tensor& outputs,
                    const Tile& tile, const ImageView& finished, const Context& context) {
  const Rect inArea = tile.keepInArea();
  const auto correctionOf = [&](int colour, int x, int y) {
    const int place = 2 * (y % 2) + x % 2;
    const float* signals = inputs.values.at(x / 2, y / 2) + place * signalCount;
    const float* own = outputs.at(x / 2, y / 2) + place * outputsEach;
    const float shared = own[5] * signals[cluesAt + 1] + own[6] * signals[cluesAt + 2] + own[7] * signals[cluesAt + 3];
    return outputGain * inputs.level.at(x / 2, y / 2) *
           (own[colour] + own[3] * signals[detailAt + colour] + own[4] * signals[changeAt + colour] + shared);
  };
  context.forRanges(inArea.height, 4, [&](int begin, int end) {
    const Rect rows{tile.keep.left, tile.keep.top + begin, inArea.width, end - begin};
    for (int colour = 0; colour < finished.colours(); ++colour) {
      const Plane<float> values = restoration.seen(restoration.restored, colour, rows);
      const auto add = [&](int source, float share) {
        forEachPlace<float>(values, [&](float& value, int x, int y) {
          value += share * correctionOf(source, inArea.left + x, inArea.top + begin + y);
        });
      };
      if (finished.colours() > 1) add(colour, 1);
      for (int source = 0; finished.colours() == 1 && source < 3; ++source) add(source, lumaMix[source]);
      restoration.write(values, finished, colour, rows);
    }
  });
}

}  // namespace

void runFinisher(const Restoration& restoration, const std::vector<LayerWeights>& layers,
                 const std::vector<float>& conditions, PlaneView<const uint8_t> clues, const Tiles& tiles,
                 const OutputImage& finished, const Context& context) {
  finished.requireLike(restoration.restored);
  require(clues.width == finished.width && clues.height == clueCount * finished.height, "clues must fit their picture");
  require(conditions.size() == inputCount - conditionsAt, "the conditions must be three");
  const UNet network(layers);
  const auto finishTile = [&](const Tile& tile, const Context& own) {
    for (const int length : {tile.area.left, tile.area.top, tile.area.width, tile.area.height})
      require(length % (2 * network.stride()) == 0, "a tile must meet the network's coarsest pixels");
    const FinisherInputs inputs = inputsOf(restoration, conditions, clues, tile.area, own);
    const Tensor outputs = network.run(inputs.values, own);
    require(outputs.channels == 4 * outputsEach && sameSize(outputs, inputs.values), "a network must end as it began");
    writeCorrected(restoration, inputs, outputs, tile, finished, own);
  };
  forEachTile(restoration.problem.picture, tiles, context, finishTile);
}

}  // namespace deblur
