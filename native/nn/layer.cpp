#include "nn/layer.h"

#include <array>

namespace deblur {
namespace {

// A convolution turns a square of 6 × 6 pixels into one of 4 × 4.
constexpr int inSide = 6;
constexpr int outSide = 4;
constexpr int terms = inSide * inSide;

// So many squares, or pixels, are multiplied at once.
constexpr int batchSize = 24;

// The channels of a batch: for each of some terms, for each group of channels, for each member.
class Batch {
 public:
  Batch(int channels, int count)
      : termStep(batchSize * channels + channelGroup), values_(static_cast<size_t>(termStep) * count) {}

  float* at(int member, int channel) {
    return &values_[(channel / channelGroup * batchSize + member) * channelGroup + channel % channelGroup];
  }

  // With a cache line to spare, so that the terms do not share the cache's sets.
  ptrdiff_t termStep;

 private:
  Buffer<float> values_;
};

}  // namespace
}  // namespace deblur

#define DEBLUR_KERNELS "nn/layer.inl"
#include "simd/each_level.h"

namespace deblur {
namespace {

// Three taps as a polynomial, at 0, ±1, ±2 and ∞, each over its share of the interpolation.
std::array<float, inSide> atPoints(float a, float b, float c) {
  return {a / 4, -(a + b + c) / 6, -(a - b + c) / 6, (a + 2 * b + 4 * c) / 24, (a - 2 * b + 4 * c) / 24, c};
}

}  // namespace

Layer::Layer(const LayerWeights& given)
    : kind(given.kind),
      inputs(given.inputs()),
      outputs(given.outputs()),
      matrices(static_cast<size_t>(inputs) * outputs * (kind == LayerKind::convolution ? terms : 1)),
      biases(given.biases.data) {
  const size_t each = static_cast<size_t>(inputs) * outputs;
  for (int input = 0; input < inputs; ++input) {
    for (int output = 0; output < outputs; ++output) {
      const auto tap = [&](int index) { return given.weights.data[(output * given.taps() + index) * inputs + input]; };
      float* to = &matrices[input * outputs + output];
      if (kind != LayerKind::convolution) {
        *to = tap(0);
        continue;
      }
      const std::array rows{atPoints(tap(0), tap(1), tap(2)), atPoints(tap(3), tap(4), tap(5)),
                            atPoints(tap(6), tap(7), tap(8))};
      for (int x = 0; x < inSide; ++x) {
        const auto column = atPoints(rows[0][x], rows[1][x], rows[2][x]);
        for (int y = 0; y < inSide; ++y) to[(y * inSide + x) * each] = column[y];
      }
    }
  }
}

Tensor Layer::outputFor(const Tensor& from) const {
  if (kind == LayerKind::down) return {from.width / 2, from.height / 2, outputs};
  if (kind == LayerKind::up) return {2 * from.width, 2 * from.height, outputs / 4};
  return {from.width, from.height, outputs};
}

void Layer::apply(const Tensor& from, Delivery delivery, Tensor& to, const Context& context) const {
  // The pixels along a side that a member of a batch takes the place of, and that it makes.
  const int taken = kind == LayerKind::convolution ? outSide : kind == LayerKind::down ? 2 : 1;
  const int made = kind == LayerKind::convolution ? outSide : kind == LayerKind::up ? 2 : 1;
  const auto folds = [&](LayerKind folding) { return kind == folding ? 4 : 1; };
  require(from.channels * folds(LayerKind::down) == inputs && to.channels * folds(LayerKind::up) == outputs &&
              from.width * made == to.width * taken && from.height * made == to.height * taken,
          "a layer must fit its tensors");
  const int across = (from.width + taken - 1) / taken;
  const int count = across * ((from.height + taken - 1) / taken);
  context.forRanges(count, 16 * batchSize, [&](int begin, int end) {
    if (kind == LayerKind::convolution) DEBLUR_DISPATCH(convolveSquares(*this, from, delivery, to, across, begin, end));
    DEBLUR_DISPATCH(resamplePixels(*this, from, delivery, to, across, begin, end));
  });
}

}  // namespace deblur
