#pragma once

#include "solvers/solver.h"

namespace deblur {

// The largest of the channels at each place.
Plane<float> brightestOf(const Channels& channels, const Context& context);

// The scene by Richardson–Lucy around whatever may be a lamp, and the data elsewhere. Nothing if there is no such
// thing.
Channels solveAroundLamps(const Observation& observation, const KernelField& field, Blur<float>& blur,
                          const Context& context);

}  // namespace deblur
