#include "solvers/back_projection.h"

namespace deblur {
namespace {

// From the first slice in which anything was measured to the last.
Depth seenSlices(const Observation& observation) {
  const int slices = observation.window.depth.slices;
  const auto isSeen = [&](int z) { return anyAbove(observation.weight.slice(z, slices), 0); };
  int first = 0;
  int last = slices - 1;
  while (first < last && !isSeen(first)) ++first;
  while (last > first && !isSeen(last)) --last;
  return {first, last - first + 1};
}

}  // namespace

BackProjection::BackProjection(const Observation& observation, Blur<float>& blur, float leastSeen,
                               const Context& context)
    : observation_(observation),
      blur_(blur),
      gain_(observation.width(), observation.height()),
      seen_(seenSlices(observation)) {
  blur.adjoint(observation.weight, gain_, context);
  foldFrame(observation, gain_);
  mapPlanes(
      context, gain_, [=](float seen) { return 1 / std::max(seen, leastSeen); }, gain_);
}

void BackProjection::run(PlaneView<float> scene, const RowStream& compare,
                         const std::function<void(PlaneView<float>)>& amend, const RowStream& take,
                         const Context& context) {
  if (!observation_.isBound() && !amend) return blur_.backProject(scene, seen_, compare, take, context);
  if (whole_.data == nullptr) whole_ = {scene.width, scene.height};
  const auto keep = [&](int top, PlaneView<float> rows) {
    copyPlane(rows, whole_.crop({0, top, rows.width, rows.height}));
  };
  extendFrame(observation_, scene);
  blur_.backProject(scene, seen_, compare, keep, context);
  foldFrame(observation_, whole_);
  if (amend) amend(whole_);
  context.forRows(scene.width, scene.height, [&](int begin, int end) {
    take(begin, whole_.crop({0, begin, scene.width, end - begin}));
  });
}

}  // namespace deblur
