#pragma once

#include "restore/problem.h"

namespace deblur {

using MakeSolver = std::function<std::unique_ptr<Solver>(const Observation&, Blur<float>&, const Context&)>;

// Restores the colour channels tile by tile, with `steps` steps of a solver on each.
void deconvolve(const Problem& problem, const MakeSolver& makeSolver, int steps, const ImageView& result,
                const Context& context);

}  // namespace deblur
