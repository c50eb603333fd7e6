#include "blind/shake/trajectory_step.h"

#include "optim/fista.h"

namespace deblur {
namespace {

// In units of WindowCosts::scale: the cost of a length of one over the typical tap, and of a mean squared acceleration
// of one pixel between knots. More of either cuts corners, and less lets the curve wander into noise.
constexpr float tension = 0.02F;
constexpr float stiffness = 0.3F;
// Under this many pixels, the length of a segment costs as its square.
constexpr float shortSegment = 0.3F;
// The most pixels that a knot moves in a step, and the most softness, in the pixels of the scale.
constexpr float longestMove = 0.5F;
constexpr double mostSoftness = 0.4;

float lengthOf(Knot from, Knot to) { return std::hypot(distance(from, to), shortSegment); }

// Adds the prior's gradient, and returns its cost.
double addSmoothness(const std::vector<Knot>& knots, float pull, std::vector<Knot>& slopes) {
  const float bend = stiffness / static_cast<float>(knots.size());
  double cost = 0;
  for (size_t i = 1; i < knots.size(); ++i) {
    const float length = lengthOf(knots[i - 1], knots[i]);
    cost += pull * length;
    for (int axis = 0; axis < 3; ++axis) {
      const float stretch = pull * (knots[i][axis] - knots[i - 1][axis]) / length;
      slopes[i][axis] += stretch;
      slopes[i - 1][axis] -= stretch;
      if (i + 1 == knots.size()) continue;
      const float acceleration = knots[i - 1][axis] - 2 * knots[i][axis] + knots[i + 1][axis];
      cost += bend * square(acceleration) / 2;
      for (const size_t near : {i - 1, i, i + 1})
        slopes[near][axis] += (near == i ? -2.0F : 1.0F) * bend * acceleration;
    }
  }
  return cost;
}

}  // namespace

TrajectoryFit::TrajectoryFit(const Trajectory& start, const std::vector<Rect>& windows, double factor, int growth)
    : windows_(windows),
      factor_(factor),
      lens_(start.lens),
      knots_(knotsOf(start.poses, start.lens, factor)),
      softness_(std::min(start.softness / square(factor), mostSoftness)) {
  const auto [reachX, reachY] = reachOf(trajectoryOf(knots_, lens_).poses, placesOf(lens_, windows, factor));
  width_ = 2 * (reachX + growth + 1) + 1;
  height_ = 2 * (reachY + growth + 1) + 1;
  for (size_t i = 0; i < windows.size(); ++i) kernels_.push_back(strokeOf(knots_, i, lens_).draw(softness_));
}

Stroke TrajectoryFit::strokeOf(const std::vector<Knot>& knots, size_t window, const Lens& lens) const {
  return {knots, lens, {lens, windows_[window], factor_}, width_, height_};
}

// About the cost's second derivative by each knot, when its neighbours move with it. It is high where the camera
// dwelt.
std::vector<float> TrajectoryFit::curvatures(const WindowCosts& costs) const {
  const auto typical = static_cast<float>(costs.typicalTap());
  std::vector<float> sums(knots_.size(), 8 * stiffness / static_cast<float>(knots_.size()));
  for (size_t window = 0; window < windows_.size(); ++window) {
    const std::vector<float> crowding = strokeOf(knots_, window, lens_).crowding(kernels_[window]);
    for (size_t i = 0; i < sums.size(); ++i) sums[i] += crowding[i] / typical / static_cast<float>(windows_.size());
  }
  for (size_t i = 1; i < sums.size(); ++i) {
    for (const size_t end : {i - 1, i}) sums[end] += tension * typical / lengthOf(knots_[i - 1], knots_[i]);
  }
  return sums;
}

// Writes the gradient by the knots, and returns the cost.
double TrajectoryFit::differentiate(WindowCosts& costs, const std::vector<Knot>& knots, std::vector<Knot>& slopes,
                                    const Context& context) const {
  std::vector<std::pair<double, std::vector<Knot>>> parts(windows_.size());
  context.forEach(parts.size(), [&](size_t window) {
    const Stroke stroke = strokeOf(knots, window, lens_);
    const Plane<float> change = stroke.draw(softness_);
    combine<float>(1, change, -1, kernels_[window], context.serial());
    parts[window].first = costs.differentiate(window, change, true);
    parts[window].second = stroke.differentiate(change, softness_);
  });
  slopes.assign(knots.size(), {});
  double sum = addSmoothness(knots, tension * static_cast<float>(costs.typicalTap()), slopes);
  for (const auto& [cost, own] : parts) {
    sum += cost / costs.scale();
    for (size_t i = 0; i < knots.size(); ++i) {
      for (int axis = 0; axis < 3; ++axis) slopes[i][axis] += static_cast<float>(own[i][axis] / costs.scale());
    }
  }
  return sum;
}

// The cost is not convex, so a step that raises it shortens the next ones, and drops the momentum.
void TrajectoryFit::stepKnots(WindowCosts& costs, int steps, const Context& context) {
  const std::vector<float> curvature = curvatures(costs);
  std::vector<Knot> ahead = knots_;
  std::vector<Knot> behind = knots_;
  std::vector<Knot> slopes;
  double least = INFINITY;
  double last = INFINITY;
  for (int step = 0, run = 0; step < steps; ++step, ++run) {
    const double cost = differentiate(costs, ahead, slopes, context);
    if (!std::isfinite(cost)) return;
    if (cost < least) std::tie(least, knots_) = std::pair{cost, ahead};
    const bool hasRisen = cost > last + 1e-5;
    stepSize_ = std::min(stepSize_ * (hasRisen ? 0.6F : 1.05F), 3.0F);
    if (hasRisen) run = 0;
    last = cost;
    const auto momentum = static_cast<float>(nesterovMomentum(run));
    for (size_t i = 0; i < ahead.size(); ++i) {
      for (int axis = 0; axis < 3; ++axis) {
        const float move = std::clamp(stepSize_ * slopes[i][axis] / curvature[i], -longestMove, longestMove);
        const float next = ahead[i][axis] - move;
        ahead[i][axis] = next + momentum * (next - behind[i][axis]);
        behind[i][axis] = next;
      }
    }
  }
}

void TrajectoryFit::step(std::vector<KernelCost> costs, const KernelPrior& prior, int steps, const Context& context) {
  WindowCosts model(std::move(costs), prior, kernels_, context);
  stepKnots(model, steps, context);
  const auto softer = [&](size_t window, double by) { return strokeOf(knots_, window, lens_).draw(softness_ + by); };
  softness_ = std::clamp(softness_ + model.newtonStep(softer), 0.0, mostSoftness);
  const auto through = [&](size_t window, const Lens& lens) { return strokeOf(knots_, window, lens).draw(softness_); };
  model.stepLens(lens_, through);
  for (size_t i = 0; i < kernels_.size(); ++i) kernels_[i] = through(i, lens_);
}

}  // namespace deblur
