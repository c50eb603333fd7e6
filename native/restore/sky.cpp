#include "restore/sky.h"

namespace deblur {
namespace {

// Fits the colours side by side, since they share the blur's workspace and the progress.
class SkySolver final : public Solver {
 public:
  SkySolver(const Observation& observation, const KernelField& field, Blur<float>& blur, const SkySettings& settings,
            const Context& context) {
    fits_.reserve(observation.channels.size());
    for (size_t c = 0; c < observation.channels.size(); ++c)
      fits_.emplace_back(observation, c, field, blur, settings, context);
  }

  void step(const Context& context) override {
    for (SkyFit& fit : fits_) fit.step(context);
  }

  Channels finish(const Context& context) override {
    Channels scene;
    for (SkyFit& fit : fits_) scene.push_back(fit.finish(context));
    return scene;
  }

 private:
  std::vector<SkyFit> fits_;
};

}  // namespace

void restoreSky(const Problem& problem, SkySettings settings, int steps, const OutputImage& result,
                const Context& context) {
  require(problem.field.depth() == 1, "a sky's blur must be flat");
  const auto makeSolver = [&](const Observation& observation, Blur<float>& blur, const Context& own) {
    return std::make_unique<SkySolver>(observation, problem.field, blur, settings, own);
  };
  solveTiles(problem, makeSolver, steps, result, context);
}

}  // namespace deblur
