#include "solvers/denoise.h"

#include "solvers/patches.h"

#define DEBLUR_KERNELS "solvers/denoise.inl"
#include "simd/each_level.h"

namespace deblur {

void denoise(const Noisy& noisy, const Bands& thresholds, int phaseX, int phaseY, const RowSink& sink,
             const Context& context) {
  // Each band computes the patches over its upper edge again, so bands are few. Where they fall changes no result.
  const int height = noisy.height;
  const int band = context.threads() == 1 ? height : std::max(64, height / (2 * context.threads()) + 1);
  context.forRanges(height, band, [&](int begin, int end) {
    DEBLUR_DISPATCH(denoiseRows(noisy, thresholds, phaseX, phaseY, begin, end, sink, context));
  });
}

}  // namespace deblur
