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
  const double coupling = weight / threshold;
  context.forRows(kept_.width, kept_.height, [&](int begin, int end) {
    DEBLUR_DISPATCH(shrinkGradients(estimate, static_cast<float>(threshold), across_, down_, kept_, begin, end));
  });
  for (size_t c = 0; c < pull.size(); ++c) {
    context.forRows(kept_.width, kept_.height, [&](int begin, int end) {
      DEBLUR_DISPATCH(pullOfGradients(across_[c], down_[c], kept_, static_cast<float>(coupling), pull[c], begin, end));
    });
  }
  return coupling;
}

}  // namespace deblur
