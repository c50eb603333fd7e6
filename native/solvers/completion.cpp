#include "solvers/completion.h"

#define DEBLUR_KERNELS "solvers/completion.inl"
#include "simd/each_level.h"

namespace deblur {

Completion::Completion(const Observation& observation, size_t channel)
    : observation_(observation),
      channel_(channel),
      completed_(copyOf(observation.channels[channel].view())),
      runs_(DEBLUR_CALL(findRuns(observation, channel))),
      before_(runs_.size() * scalar::runLength, 0.0F) {}

void Completion::update(PlaneView<const float> blurred, float momentum) {
  DEBLUR_DISPATCH(completeRuns(observation_, channel_, runs_, blurred.data, momentum, before_.data(), completed_.data));
}

}  // namespace deblur
