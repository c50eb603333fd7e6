#pragma once

#include "nn/layer.h"

namespace deblur {

// A U-Net, as its layers in the order in which they run: Ronneberger, Fischer and Brox, "U-Net: convolutional networks
// for biomedical image segmentation". The first and the last stand alone. Between them each two convolutions are a
// residual block, x + second(rectified first(x)), and what goes up is added to what last went down.
class UNet {
 public:
  explicit UNet(const std::vector<LayerWeights>& layers);

  // The sides of an input must be multiples of this.
  int stride() const { return stride_; }
  Tensor run(const Tensor& input, const Context& context) const;

 private:
  std::vector<Layer> layers_;
  int stride_ = 1;
};

}  // namespace deblur
