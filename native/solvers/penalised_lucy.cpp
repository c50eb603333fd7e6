#include "solvers/penalised_lucy.h"

#include "optim/fista.h"
#include "solvers/sieve.h"

namespace deblur {

// The numbers of one step.
struct Descent {
  float background;
  float pedestal;
  float across;  // the penalty's weight between neighbours in a slice
  float deep;    // and between slices
  float momentum;
  float length;
  float dataShare = 0.25F;   // in the scale of a step. More finds dim light sooner, and overshoots sooner
  float floorShare = 0.01F;  // of the data, under which the penalty stops stiffening. A hundredth of this is unstable
};

}  // namespace deblur

#define DEBLUR_KERNELS "solvers/penalised_lucy.inl"
#include "simd/each_level.h"

namespace deblur {

// Voxels past a stack's ends are hardly seen, and yet make much of its haze.
constexpr float leastSeenOfStack = 0.05F;

PenalisedLucy::PenalisedLucy(const Observation& observation, Blur<float>& blur, PenalisedSettings settings,
                             const Context& context)
    : observation_(observation),
      settings_(settings),
      projection_(observation, blur, leastSeenOfStack, context),
      scene_(observation.width(), observation.height()),
      before_(observation.width(), observation.height()) {
  require(observation.channels.size() == 1 && settings.pedestal > 0, "a stack must have one channel and a pedestal");
  const auto above = [=](float sample) { return std::max(sample - settings.background, 0.0F); };
  mapPlanes(context, scene_, above, observation_.channels[0]);
}

void PenalisedLucy::step(const Look& look, const Context& context) {
  // The heavy ball is stable up to 2·(1 + momentum) over the greatest curvature.
  constexpr float boldness = 1.25F;
  // Where the scene is steep the step is not quite a gradient, which slowly feeds a swing unless the momentum starts
  // again.
  constexpr int restart = 80;
  const auto momentum = static_cast<float>(nesterovMomentum(steps_++ % restart));
  const Descent descent{settings_.background,
                        settings_.pedestal,
                        settings_.roughness,
                        settings_.depthShare * settings_.roughness,
                        momentum,
                        boldness * (1 + momentum)};
  const auto compare = [&](int top, PlaneView<float> rows) {
    if (look) look(top, rows);
    for (int y = 0; y < rows.height; ++y)
      compareCounts(observation_, settings_.background, settings_.pedestal, rows.row(y), top + y);
  };
  const auto descend = [&](int top, PlaneView<float> rows) {
    for (int y = 0; y < rows.height; ++y) {
      DEBLUR_CALL(descendRow(rows.row(y), projection_.gain(), observation_.channels[0], scene_,
                             observation_.window.area.height, descent, before_, top + y));
    }
  };
  projection_.run(scene_, compare, {}, descend, context);
  std::swap(scene_, before_);
}

Channels PenalisedLucy::finish(const Context& context) {
  extendFrame(observation_, scene_);
  sift<float>(scene_, observation_.window.depth.slices, settings_.sieve, context);
  mapPlanes(
      context, scene_, [&](float light) { return light + settings_.background; }, scene_);
  Channels result;
  result.push_back(std::move(scene_));
  return result;
}

}  // namespace deblur
