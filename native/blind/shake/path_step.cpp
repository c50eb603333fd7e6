#include "blind/shake/path_step.h"

#include <numeric>

#include "optim/fista.h"
#include "optim/simplex.h"

namespace deblur {
namespace {

constexpr int powerSteps = 4;
// The pixels that one step of roll moves the corners by.
constexpr double cornerSpacing = 1.5;
// A path is a curve, of some hundreds of poses. A search that fails dissolves into a haze, which would fill the
// lattice.
constexpr size_t mostPoses = 3000;
// The penalty on a pose falls to half where its neighbourhood has `faintShare` of the light of a typical one.
constexpr double faintShare = 0.4;
constexpr float neighbourShare = 0.5F;

// The lattice points near a position in steps of the lattice, with the shares of a tent that is `width` steps wide.
std::vector<std::pair<int, float>> tent(double position, double width) {
  std::vector<std::pair<int, float>> shares;
  width = std::max(width, 1.0);
  double sum = 0;
  for (auto at = static_cast<int>(std::ceil(position - width)); at < position + width; ++at) {
    const double share = 1 - std::abs(at - position) / width;
    if (share > 1e-3) sum += shares.emplace_back(at, share).second;
  }
  for (auto& share : shares) share.second /= static_cast<float>(sum);
  return shares;
}

}  // namespace

PathFit::PathFit(const Path& start, const std::vector<Rect>& windows, double factor, int growth)
    : windows_(windows),
      factor_(factor),
      lens_(start.lens),
      spacing_(factor),
      rollSpacing_(cornerSpacing * 2 * factor / std::hypot(lens_.frame.width, lens_.frame.height)) {
  for (const Pose& pose : start.poses) {
    const auto across = tent(pose.x / spacing_, start.spacing / spacing_);
    const auto down = tent(pose.y / spacing_, start.spacing / spacing_);
    for (const auto& [roll, share] : tent(pose.roll / rollSpacing_, start.rollSpacing / rollSpacing_)) {
      for (const auto& [y, inRow] : down) {
        for (const auto& [x, inColumn] : across) weights_[{roll, y, x}] += pose.weight * share * inRow * inColumn;
      }
    }
  }
  keepHeaviest();
  const std::vector<Place> places = placesOf(lens_, windows_, factor_);
  const std::vector<Pose> all = poses();
  const auto [reachX, reachY] = reachOf(all, places);
  kernels_.emplace_back(2 * (reachX + growth) + 1, 2 * (reachY + growth) + 1);
  kernels_.resize(windows.size());
  for (size_t i = 0; i < places.size(); ++i) kernels_[i] = draw(all, places[i]);
}

// In the pixels of this scale.
Pose PathFit::poseAt(Node node, float weight) const {
  const auto scaled = [&](int steps, double spacing) { return static_cast<float>(steps * spacing / factor_); };
  return {scaled(node[2], spacing_), scaled(node[1], spacing_), scaled(node[0], rollSpacing_), weight};
}

std::vector<Pose> PathFit::poses() const {
  std::vector<Pose> poses;
  poses.reserve(weights_.size());
  for (const auto& [node, weight] : weights_) poses.push_back(poseAt(node, weight));
  return poses;
}

Path PathFit::path() const {
  Path path{poses(), lens_, spacing_, rollSpacing_};
  const auto factor = static_cast<float>(factor_);
  for (Pose& pose : path.poses) pose = {factor * pose.x, factor * pose.y, factor * pose.roll, pose.weight};
  return path;
}

std::vector<Splat> PathFit::splatsOf(const std::vector<Pose>& poses, const Place& place) const {
  const Plane<float>& like = kernels_[0];
  std::vector<Splat> splats;
  splats.reserve(poses.size());
  for (const Pose& pose : poses)
    splats.emplace_back(place.moveX(pose), place.moveY(pose), like.width, like.height, like.stride);
  return splats;
}

Plane<float> PathFit::draw(const std::vector<Pose>& poses, const Place& place) const {
  Plane<float> kernel(kernels_[0].width, kernels_[0].height);
  const std::vector<Splat> splats = splatsOf(poses, place);
  for (size_t i = 0; i < poses.size(); ++i) splats[i].add<float>(poses[i].weight, kernel);
  return kernel;
}

// For each pose, its own weight and a share of its neighbours', which shelters a connected trail.
std::vector<float> PathFit::neighbourhoods() const {
  std::vector<float> sums;
  sums.reserve(weights_.size());
  // The nodes come in order, so the start of each line of neighbours only moves on.
  std::vector starts(9, weights_.begin());
  for (const auto& [node, weight] : weights_) {
    float sum = 0;
    for (int line = 0; line < 9; ++line) {
      const Node first{node[0] + line / 3 - 1, node[1] + line % 3 - 1, node[2] - 1};
      const Node last{first[0], first[1], node[2] + 1};
      while (starts[line] != weights_.end() && starts[line]->first < first) ++starts[line];
      for (auto at = starts[line]; at != weights_.end() && at->first <= last; ++at) sum += at->second;
    }
    sums.push_back(weight + neighbourShare * sum);
  }
  return sums;
}

// The tangent of a concave penalty on the weights, whose slope is at `most`.
Plane<float> PathFit::penaltySlopes(PlaneView<const float> weights, double most) const {
  if (most == 0) return {weights.width, 1};
  const std::vector<float> around = neighbourhoods();
  std::vector<std::pair<double, double>> lit(around.size());
  for (size_t i = 0; i < lit.size(); ++i) lit[i] = {around[i], weights.data[i]};
  const double typical = weightedMedian(std::move(lit));
  Plane<float> slopes(weights.width, 1);
  for (int i = 0; i < weights.width; ++i)
    slopes.data[i] = static_cast<float>(most / (square(around[i] / typical / faintShare) + 1));
  return slopes;
}

void PathFit::keepHeaviest() {
  std::vector<float> all;
  all.reserve(weights_.size());
  for (const auto& [node, weight] : weights_) all.push_back(weight);
  const double lostShare = 1 - static_cast<double>(mostPoses) / static_cast<double>(all.size());
  const float least = lostShare > 0 ? quantile(std::move(all), lostShare) : 0;
  float kept = 0;
  for (auto at = weights_.begin(); at != weights_.end();) {
    const bool isKept = at->second > 0 && at->second >= least;
    kept += isKept ? at->second : 0;
    at = isKept ? std::next(at) : weights_.erase(at);
  }
  if (least == 0) return;
  for (auto& [node, weight] : weights_) weight /= kept;
}

// Lets in the neighbours of each pose, if they stay inside every window's kernel.
void PathFit::grow() {
  const std::vector<Place> places = placesOf(lens_, windows_, factor_);
  std::vector<Node> neighbours;
  for (const auto& [node, weight] : weights_) {
    for (int i = 0; i < 6; ++i) neighbours.emplace_back(node)[i / 2] += i % 2 == 0 ? 1 : -1;
  }
  for (const Node& node : neighbours) {
    if (weights_.count(node) > 0) continue;
    const auto [x, y] = reachOf({poseAt(node, 0)}, places);
    if (x <= kernels_[0].width / 2 && y <= kernels_[0].height / 2) weights_[node] = 0;
  }
}

void PathFit::stepWeights(WindowCosts& costs, float sparsity, int steps, const Context& context) {
  const std::vector<Pose> all = poses();
  const auto count = static_cast<int>(all.size());
  std::vector<std::vector<Splat>> splats;
  for (const Place& place : placesOf(lens_, windows_, factor_)) splats.push_back(splatsOf(all, place));
  const Plane<float> parts(count, static_cast<int>(splats.size()));
  // The Hessian times a change of the weights; with `sloped`, the gradient after that change.
  const auto multiply = [&](PlaneView<float> change, bool sloped) {
    context.forEach(splats.size(), [&](size_t window) {
      const Plane<float> kernel(kernels_[0].width, kernels_[0].height);
      for (int i = 0; i < count; ++i) {
        if (change.data[i] != 0) splats[window][i].add<float>(change.data[i], kernel);
      }
      costs.differentiate(window, kernel, sloped);
      for (int i = 0; i < count; ++i) parts.at(i, static_cast<int>(window)) = splats[window][i].read(kernel);
    });
    for (int window = 0; window < parts.height; ++window)
      combine<float>(window > 0 ? 1 : 0, change, 1, parts.crop({0, window, count, 1}), context);
  };

  Plane<float> start(count, 1);
  for (int i = 0; i < count; ++i) start.data[i] = all[i].weight;
  // The largest curvature, by the power method. Changes of the weights sum to zero.
  const Plane<float> direction = copyOf(start.view());
  double largest = 0;
  for (int step = 0; step <= powerSteps; ++step) {
    if (step > 0) multiply(direction, false);
    const float mean = std::accumulate(direction.data, direction.data + count, 0.0F) / static_cast<float>(count);
    mapPlanes(
        context, direction, [=](float value) { return value - mean; }, direction);
    largest = std::sqrt(dot<float>(direction, direction, context));
    if (!(largest > 0 && largest < INFINITY)) return;
    combine<float>(1 / largest, direction, 0, direction, context);
  }
  const Plane<float> tangent = penaltySlopes(start, sparsity * costs.scale());
  SimplexProjection<float> project;
  const auto descend = [&](PlaneView<const float> ahead, PlaneView<float> next) {
    mapPlanes(context, next, std::minus<>(), ahead, start);
    multiply(next, true);
    combine<float>(1, next, 1, tangent, context);
    combine<float>(-0.8 / largest, next, 1, ahead, context);
    project(next);
  };
  const Plane<float> found = fista(copyOf(start.view()), steps, context, descend);
  const double typical = dot<float>(found, found, context);
  if (!(typical > 0 && typical < 2)) return;
  const float* next = found.data;
  for (auto& [node, weight] : weights_) weight = *next++;
  keepHeaviest();
}

void PathFit::step(std::vector<KernelCost> costs, const KernelPrior& prior, int steps, const Context& context) {
  WindowCosts model(std::move(costs), prior, kernels_, context);
  grow();
  stepWeights(model, prior.poseSparsity, steps, context);
  const std::vector<Pose> all = poses();
  const auto through = [&](size_t window, const Lens& lens) { return draw(all, {lens, windows_[window], factor_}); };
  model.stepLens(lens_, through);
  for (size_t i = 0; i < kernels_.size(); ++i) kernels_[i] = through(i, lens_);
}

}  // namespace deblur
