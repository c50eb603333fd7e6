#include "solvers/total_variation.h"

#define DEBLUR_KERNELS "solvers/total_variation.inl"
#include "simd/each_level.h"

namespace deblur {

TotalVariation::TotalVariation(const Observation& observation)
    : split_{observation.blankChannels(),
             observation.blankChannels(),
             observation.window.depth.slices > 1 ? observation.blankChannels() : Channels{},
             {observation.width(), observation.height()},
             observation.window.area.height} {}

double TotalVariation::advance(const Channels& estimate, double weight, Pace pace, Channels& pull,
                               const Context& context) {
  const double penalty = weight / pace.threshold;
  const auto scale = static_cast<float>(penalty);
  constexpr int band = 64;
  const int rows = split_.kept.height;
  // A row's pull needs the rows before it. Those of a plane are at hand, but for the first of each band.
  const bool isFlat = split_.deep.empty();
  context.forRanges(rows, band, [&](int begin, int end) {
    DEBLUR_DISPATCH(advanceBand(estimate, pace, scale, split_, isFlat ? &pull : nullptr, begin, end));
  });
  context.forRanges(rows, band, [&](int begin, int end) {
    for (int y = begin; y < (isFlat ? begin + 1 : end); ++y) DEBLUR_CALL(pullOfGradients(split_, scale, pull, y));
  });
  return penalty;
}

}  // namespace deblur
