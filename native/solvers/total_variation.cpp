#include "solvers/total_variation.h"

#define DEBLUR_KERNELS "solvers/total_variation.inl"
#include "simd/each_level.h"

namespace deblur {

TotalVariation::TotalVariation(const Observation& observation)
    : across_(observation.blankChannels()),
      down_(observation.blankChannels()),
      kept_(observation.width(), observation.height()) {}

double TotalVariation::advance(const Channels& estimate, double weight, double threshold, Channels& pull,
                               const Context& context) {
  const double penalty = weight / threshold;
  const auto scale = static_cast<float>(penalty);
  constexpr int band = 64;
  context.forRanges(kept_.height, band, [&](int begin, int end) {
    DEBLUR_DISPATCH(
        advanceBand(estimate, static_cast<float>(threshold), scale, across_, down_, kept_, pull, begin, end));
  });
  for (size_t c = 0; c < pull.size(); ++c) {
    for (int y = 0; y < kept_.height; y += band)
      DEBLUR_CALL(pullOfGradients(across_[c], down_[c], kept_, scale, pull[c], y));
  }
  return penalty;
}

}  // namespace deblur
