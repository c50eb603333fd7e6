#include "solvers/schedule.h"

#include "image/halve.h"
#include "solvers/half_size.h"
#include "solvers/lamps.h"
#include "solvers/luma.h"

namespace deblur {
namespace {

RoughColours solveRoughly(const KernelField& field, const std::vector<PriorStep>& steps, const Observation& observation,
                          const Channels& start, const Context& context) {
  const HalfSize half(observation, field, context);
  Admm admm(half.observation(), half.blur(),
            std::make_unique<PatchPrior>(half.observation(), half.field(), steps, context), context,
            half.halved(start, context));
  for (size_t step = 1; step < steps.size(); ++step) admm.step(context);
  Channels data;
  for (size_t c = 0; c < observation.channels.size(); ++c) data.push_back(copyOf(admm.continuedData(c)));
  return {admm.finish(context), std::move(data)};
}

std::unique_ptr<Solver> follow(const KernelField& field, const Schedule& schedule, const Observation& observation,
                               Blur<float>& blur, Channels start, const Context& context) {
  const auto makeFine = [&](const Observation& seen, Channels from) {
    auto prior = std::make_unique<PatchPrior>(seen, field, schedule.steps, context);
    return std::make_unique<Admm>(seen, blur, std::move(prior), context, std::move(from));
  };
  if (schedule.rough.empty()) return makeFine(observation, std::move(start));
  RoughColours rough = solveRoughly(field, schedule.rough, observation, start, context);
  if (schedule.isLumaAlone && rough.scene.size() == 3) {
    start.clear();
    return std::make_unique<LumaAlone>(observation, std::move(rough), makeFine, context);
  }
  if (start.empty()) start = observation.blankChannels();
  for (size_t c = 0; c < start.size(); ++c) enlarge(rough.scene[c], start[c], context);
  rough = {};
  return makeFine(observation, std::move(start));
}

}  // namespace

std::unique_ptr<Solver> makeAdmm(const KernelField& field, const Schedule& schedule, std::optional<float> lampNoise,
                                 const Observation& observation, Blur<float>& blur, const Context& context) {
  auto split = lampNoise ? splitLamps(observation, field, blur, *lampNoise, context) : std::nullopt;
  if (!split) return follow(field, schedule, observation, blur, {}, context);
  return std::make_unique<LampsApart>(std::move(*split), [&](const Observation& rest, Channels start) {
    return follow(field, schedule, rest, blur, std::move(start), context);
  });
}

}  // namespace deblur
