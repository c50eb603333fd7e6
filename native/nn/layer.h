#pragma once

#include "nn/tensor.h"

namespace deblur {

enum class LayerKind {
  convolution,  // over 3 × 3 pixels, with zeros past the frame
  down,         // each 2 × 2 pixels become one, of which they are the inputs in the order of reading
  up,           // each pixel becomes 2 × 2, which are its outputs in that order
};

struct LayerWeights {
  LayerKind kind = LayerKind::convolution;
  Span<const float> weights;  // by output, then by a convolution's row and column, then by input
  Span<const float> biases;   // one for each output

  int taps() const { return kind == LayerKind::convolution ? 9 : 1; }
  int outputs() const { return static_cast<int>(biases.size); }
  int inputs() const { return static_cast<int>(weights.size / biases.size) / taps(); }
  void check() const {
    require(biases.size > 0 && weights.size > 0 && weights.size % (biases.size * taps() * channelGroup) == 0 &&
                outputs() % channelGroup == 0,
            "a layer's channels must be whole vectors");
  }
};

// What becomes of a layer's sums. A rectified one that is under 0 is multiplied by `leak`.
constexpr float leak = 0.2F;
enum class Delivery { stored, rectified, added };

// A layer as matrices of inputs × outputs. A convolution has 36, which give 4 × 4 pixels for the price of four: Lavin
// and Gray, "Fast algorithms for convolutional neural networks".
class Layer {
 public:
  explicit Layer(const LayerWeights& given);

  // A tensor of the size that it makes of this one.
  Tensor outputFor(const Tensor& from) const;
  void apply(const Tensor& from, Delivery delivery, Tensor& to, const Context& context) const;

  LayerKind kind;
  int inputs;
  int outputs;
  Buffer<float> matrices;
  const float* biases;
};

}  // namespace deblur
