#pragma once

#include "operators/arithmetic.h"

namespace deblur {

// Calls change(to, from...) for the values at each place of planes of one size.
template <class Change, class... Planes>
void forEachValue(const Context& context, const Change& change, PlaneView<float> to, const Planes&... from) {
  context.forRows(to.width, to.height, [&](int begin, int end) {
    for (int y = begin; y < end; ++y) {
      const auto changeRow = [&](float* values, const auto*... others) {
        for (int x = 0; x < to.width; ++x) change(values[x], others[x]...);
      };
      changeRow(to.row(y), from.row(y)...);
    }
  });
}

// residual = weight · (blurred − H·sharp)
inline void weightedResidual(Blur<float>& blur, PlaneView<const float> sharp, PlaneView<const float> blurred,
                             PlaneView<const float> weight, PlaneView<float> residual, const Context& context) {
  blur.forward(sharp, residual, context);
  forEachValue(
      context, [](float& value, float seen, float share) { value = share * (seen - value); }, residual, blurred,
      weight);
}

}  // namespace deblur
