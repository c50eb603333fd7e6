#include "nn/unet.h"

namespace deblur {
namespace {

Tensor through(const Layer& layer, const Tensor& from, Delivery delivery, const Context& context) {
  Tensor to = layer.outputFor(from);
  layer.apply(from, delivery, to, context);
  return to;
}

}  // namespace

UNet::UNet(const std::vector<LayerWeights>& layers) : layers_(layers.begin(), layers.end()) {
  require(layers_.size() >= 2, "a network must have two ends");
  for (const Layer& layer : layers_) stride_ *= layer.kind == LayerKind::down ? 2 : 1;
}

Tensor UNet::run(const Tensor& input, const Context& context) const {
  // The finest first.
  std::vector<Tensor> levels;
  levels.push_back(through(layers_.front(), input, Delivery::stored, context));
  for (size_t i = 1; i + 1 < layers_.size(); ++i) {
    context.progress(static_cast<double>(i) / static_cast<double>(layers_.size()));
    const Layer& layer = layers_[i];
    if (layer.kind == LayerKind::down) {
      levels.push_back(through(layer, levels.back(), Delivery::stored, context));
    } else if (layer.kind == LayerKind::up) {
      require(levels.size() > 1, "a network must go down before it goes up");
      layer.apply(levels.back(), Delivery::added, levels[levels.size() - 2], context);
      levels.pop_back();
    } else {
      const Tensor inner = through(layer, levels.back(), Delivery::rectified, context);
      layers_[++i].apply(inner, Delivery::added, levels.back(), context);
    }
  }
  return through(layers_.back(), levels.back(), Delivery::stored, context);
}

}  // namespace deblur
