#include "solvers/total_variation.h"

#define DEBLUR_KERNELS "solvers/total_variation.inl"
#include "simd/each_level.h"

namespace deblur {

TotalVariation::TotalVariation(const Observation& observation, double weight, double threshold)
    : weight_(weight),
      threshold_(threshold),
      across_(observation.blankChannels()),
      down_(observation.blankChannels()),
      kept_(observation.width(), observation.height()) {}

Penalty TotalVariation::advance(const Channels& estimate, Channels& pull, const Context& context) {
  const double coupling = weight_ / threshold_;
  context.forRows(kept_.width, kept_.height, [&](int begin, int end) {
    DEBLUR_DISPATCH(shrinkGradients(estimate, static_cast<float>(threshold_), across_, down_, kept_, begin, end));
  });
  for (size_t c = 0; c < pull.size(); ++c) {
    context.forRows(kept_.width, kept_.height, [&](int begin, int end) {
      DEBLUR_DISPATCH(pullOfGradients(across_[c], down_[c], kept_, static_cast<float>(coupling), pull[c], begin, end));
    });
  }
  return {0, coupling};
}

}  // namespace deblur
