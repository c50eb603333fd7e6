#pragma once

#include "restore/problem.h"
#include "solvers/richardson_lucy.h"

namespace deblur {

using MakeSolver = std::function<std::unique_ptr<Solver>(const Observation&, Blur<float>&, const Context&)>;

// Restores the colour channels tile by tile, with `steps` steps of a solver on each.
void deconvolve(const Problem& problem, const MakeSolver& makeSolver, int steps, const ImageView& result,
                const Context& context);

// The steps that Richardson–Lucy takes on the middle of the picture until its misfit is down to `misfit`, or until a
// step improves it by less than the share `stall`. One count then serves every tile.
int countLucySteps(const Problem& problem, LucySettings settings, double misfit, double stall, int mostSteps,
                   const Context& context);

}  // namespace deblur
