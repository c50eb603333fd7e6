#pragma once

#include "solvers/solver.h"

namespace deblur {

// Whether the boundary says what the scene is past the frame.
bool isFrameBound(const Observation& observation);

// Sets the pixels past the frame to what the boundary says.
void extendFrame(const Observation& observation, PlaneView<float> plane);

// The adjoint: adds each pixel past the frame to the one that it mirrors, and clears it.
void foldFrame(const Observation& observation, PlaneView<float> plane);

}  // namespace deblur
