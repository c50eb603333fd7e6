#pragma once

#include "restore/problem.h"
#include "solvers/richardson_lucy.h"

namespace deblur {

// The number of Richardson–Lucy steps after which, on a detailed part of the picture, a step fits more noise than
// scene. One count then serves every tile.
//
// The rule minimises misfit² + 2·noise²·(the share of the noise that is fitted), Stein's unbiased estimate of the
// error of H·x. The share is measured by a twin run on data with more noise added.
int countLucySteps(const Problem& problem, LucySettings settings, double noise, int mostSteps, const Context& context);

}  // namespace deblur
