#include "solvers/denoise.h"
#include "solvers/tuning.h"

#define DEBLUR_KERNELS "solvers/denoise.inl"
#include "simd/each_level.h"

namespace deblur {

void denoise(const Channels& noisy, const Channels& pilot, DenoisePass pass, Channels& clean, const Context& context) {
  const int height = noisy[0].height;
  context.forRanges(height, height, [&](int begin, int end) {
    DEBLUR_DISPATCH(denoiseRows(noisy, pilot, pass, clean, begin, end, context));
  });
}

}  // namespace deblur
