#include "image/tone.h"

#define DEBLUR_KERNELS "image/tone.inl"
#include "simd/each_level.h"

namespace deblur {

void toLight(Tone tone, PlaneView<float> plane, const Context& context) {
  if (tone.isLinear()) return;
  context.forRows(plane.width, plane.height,
                  [&](int begin, int end) { DEBLUR_DISPATCH(applyTone<true>(Response(tone), plane, begin, end)); });
}

void toStored(Tone tone, PlaneView<float> plane, const Context& context) {
  if (tone.isLinear()) return;
  context.forRows(plane.width, plane.height,
                  [&](int begin, int end) { DEBLUR_DISPATCH(applyTone<false>(Response(tone), plane, begin, end)); });
}

}  // namespace deblur
