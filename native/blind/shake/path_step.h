#pragma once

#include <array>
#include <map>

#include "blind/shake/window_costs.h"

namespace deblur {

// A path while it is fitted at one scale: weights on a lattice of poses, of which few are above zero. All the windows'
// kernels are linear in the weights, so a step is one least-squares problem over all of them (Hirsch, Schuler,
// Harmeling and Schölkopf, "Fast removal of non-uniform camera shake").
class PathFit {
 public:
  // The windows are of a picture that is `factor` times smaller than the path's.
  PathFit(const Path& start, const std::vector<Rect>& windows, double factor, int growth);

  // Moves the weights towards the least of the windows' costs and the prior, by FISTA over the poses that have weight
  // and their neighbours. Then the perspective, by Newton's step.
  void step(std::vector<KernelCost> costs, const KernelPrior& prior, int steps, const Context& context);

  PlaneView<const float> kernel(size_t window) const { return kernels_[window]; }
  Path path() const;

 private:
  using Node = std::array<int, 3>;

  Pose poseAt(Node node, float weight) const;
  std::vector<Splat> splatsOf(const std::vector<Pose>& poses, const Place& place) const;
  Plane<float> draw(const std::vector<Pose>& poses, const Place& place) const;
  std::vector<Pose> poses() const;
  std::vector<float> neighbourhoods() const;
  Plane<float> penaltySlopes(PlaneView<const float> weights, double most) const;
  void keepHeaviest();
  void grow();
  void stepWeights(WindowCosts& costs, float sparsity, int steps, const Context& context);

  std::vector<Rect> windows_;
  double factor_;
  Lens lens_;
  double spacing_;
  double rollSpacing_;
  std::map<Node, float> weights_;
  std::vector<Plane<float>> kernels_;
};

}  // namespace deblur
