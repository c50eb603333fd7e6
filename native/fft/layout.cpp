#include "fft/layout.h"

#define DEBLUR_KERNELS "fft/layout.inl"
#include "simd/each_level.h"

namespace deblur {

template <class T>
LaneLayout<T> laneLayout(Level level) {
  DEBLUR_DISPATCH_AT(level, laneLayout<T>());
}

template LaneLayout<float> laneLayout(Level);
template LaneLayout<double> laneLayout(Level);

}  // namespace deblur
