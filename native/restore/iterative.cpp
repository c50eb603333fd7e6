#include "restore/restore.h"

namespace deblur {

void restoreByAdmm(const Problem& problem, const std::vector<PriorStep>& schedule, const OutputImage& result,
                   const Context& context) {
  const auto makeSolver = [&](const Observation& observation, Blur<float>& blur, const Context& own) {
    auto prior = std::make_unique<PatchPrior>(observation, problem.field, schedule, own);
    return std::make_unique<Admm>(observation, blur, std::move(prior), own);
  };
  solveTiles(problem, makeSolver, static_cast<int>(schedule.size()) - 1, result, context);
}

void restoreByLucy(const Problem& problem, LucySettings settings, int steps, const OutputImage& result,
                   const Context& context) {
  const auto makeSolver = [&](const Observation& observation, Blur<float>& blur, const Context& own) {
    return std::make_unique<RichardsonLucy>(observation, blur, settings, own);
  };
  solveTiles(problem, makeSolver, steps, result, context);
}

}  // namespace deblur
