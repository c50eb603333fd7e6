#include "check.h"
#include "finish/finish.h"
#include "tiling.h"

using namespace deblur;

namespace {

struct Drawn {
  LayerKind kind;
  std::vector<float> weights;
  std::vector<float> biases;

  Drawn(LayerKind kind, int inputs, int outputs, unsigned seed)
      : kind(kind),
        weights(test::randomValues<float>((kind == LayerKind::convolution ? 9U : 1U) * inputs * outputs, seed)),
        biases(test::randomValues<float>(outputs, seed + 100)) {
    for (float& weight : weights) weight /= 16;
  }
  LayerWeights view() const { return {kind, {weights.data(), weights.size()}, {biases.data(), biases.size()}}; }
};

Tensor randomTensor(int width, int height, int channels, unsigned seed) {
  Tensor tensor(width, height, channels);
  const std::vector<float> values = test::randomValues<float>(static_cast<size_t>(width) * height * channels, seed);
  std::copy(values.begin(), values.end(), tensor.at(0, 0));
  return tensor;
}

double directSum(const Drawn& layer, const Tensor& from, int x, int y, int channel) {
  const bool isUp = layer.kind == LayerKind::up;
  const int side = isUp ? 1 : layer.kind == LayerKind::down ? 2 : 3;
  const auto firstOf = [&](int at) { return isUp ? at / 2 : side == 2 ? 2 * at : at - 1; };
  const size_t output = channel + (isUp ? (2 * (y % 2) + x % 2) * layer.biases.size() / 4 : 0);
  double sum = layer.biases[output];
  for (int tap = 0; tap < side * side; ++tap) {
    const int u = firstOf(x) + tap % side;
    const int v = firstOf(y) + tap / side;
    if (u < 0 || v < 0 || u >= from.width || v >= from.height) continue;
    for (int i = 0; i < from.channels; ++i)
      sum += layer.weights[(output * side * side + tap) * from.channels + i] * from.at(u, v)[i];
  }
  return sum;
}

void checkLayer(const Drawn& drawn, const Tensor& from) {
  const Layer layer(drawn.view());
  const Tensor shape = layer.outputFor(from);
  const Tensor before = randomTensor(shape.width, shape.height, shape.channels, 7);
  for (const Delivery delivery : {Delivery::stored, Delivery::rectified, Delivery::added}) {
    Tensor to = randomTensor(shape.width, shape.height, shape.channels, 7);
    layer.apply(from, delivery, to, Context(2));
    double worst = 0;
    for (int pixel = 0; pixel < to.width * to.height; ++pixel) {
      const int x = pixel % to.width;
      const int y = pixel / to.width;
      for (int channel = 0; channel < to.channels; ++channel) {
        double sum = directSum(drawn, from, x, y, channel);
        if (delivery == Delivery::rectified) sum *= sum < 0 ? 0.2 : 1;
        if (delivery == Delivery::added) sum += before.at(x, y)[channel];
        worst = std::max(worst, std::abs(to.at(x, y)[channel] - sum));
      }
    }
    CHECK_BELOW(worst, 1e-4);
  }
}

}  // namespace

TEST(aConvolutionLayerIsTheDirectSum) {
  checkLayer({LayerKind::convolution, 32, 48, 1}, randomTensor(23, 18, 32, 2));
  checkLayer({LayerKind::convolution, 16, 16, 3}, randomTensor(1, 2, 16, 4));
}

TEST(layersDownAndUpAreTheDirectSum) {
  checkLayer({LayerKind::down, 64, 48, 1}, randomTensor(46, 38, 16, 2));
  checkLayer({LayerKind::up, 48, 64, 3}, randomTensor(23, 19, 48, 4));
}

// This network sees less far than the halo.
TEST(theFinishersTilesAndThreadsChangeNothing) {
  constexpr int width = 301;
  constexpr int height = 19;
  const std::vector<Drawn> drawn{{LayerKind::convolution, 48, 16, 1}, {LayerKind::down, 64, 16, 2},
                                 {LayerKind::convolution, 16, 16, 3}, {LayerKind::convolution, 16, 16, 4},
                                 {LayerKind::up, 16, 64, 5},          {LayerKind::convolution, 16, 32, 6}};
  std::vector<LayerWeights> layers(drawn.size());
  std::transform(drawn.begin(), drawn.end(), layers.begin(), [](const Drawn& layer) { return layer.view(); });
  const auto imageOf = [](std::vector<float>& samples) {
    return ImageView{samples.data(), SampleType::float32, width, height, 3};
  };
  std::vector<float> captured = test::randomValues<float>(size_t{3} * width * height, 1);
  std::vector<float> restored = test::randomValues<float>(captured.size(), 2);
  const std::vector<double> taps{0.5, 0.3, 0, 0, 0.2, 0};
  Restoration restoration{{{imageOf(captured), {}}, {{taps.data(), taps.size()}, 3, 2}}, imageOf(restored)};
  test::tile(restoration.problem);
  std::vector<uint8_t> bytes(size_t{clueCount} * width * height);
  const PlaneView<uint8_t> clues{bytes.data(), width, clueCount * height, width};
  readClues(restoration, 0.38, clues, Context(2));
  const auto finishedIn = [&](const Tiles& tiles, int threads) {
    std::vector<float> finished(restored.size());
    runFinisher(restoration, layers, {0.1F, 0.5F, -0.3F}, clues, tiles, {imageOf(finished)}, Context(threads));
    return finished;
  };
  const Tiles one{{Tile{{0, 0, width, height}, {0, 0, 304, 20}}}, 1};
  const Tiles two{{Tile{{0, 0, 160, height}, {0, 0, 224, 20}}, Tile{{160, 0, width - 160, height}, {96, 0, 208, 20}}},
                  2};
  const std::vector<float> whole = finishedIn(one, 1);
  CHECK(whole != restored);
  CHECK(whole == finishedIn(one, 3));
  CHECK(whole == finishedIn(two, 2));
}
