#include "blind/shake/trajectory.h"

namespace deblur {
namespace {

// A typical place is this share of the way to a corner.
constexpr double typicalRadius = 0.6;
// The most pixels between two dabs.
constexpr float dabSpacing = 0.7F;
// The most variance that one pass of the 5-point stencil can add, and leave the middle its largest tap.
constexpr double passVariance = 0.4;

double radiusOf(const Lens& lens) { return typicalRadius * std::hypot(lens.frame.width, lens.frame.height) / 2; }

std::array<float, 3> spline(float at) {
  return {(0.5F - at) * (0.5F - at) / 2, 0.75F - at * at, (0.5F + at) * (0.5F + at) / 2};
}
std::array<float, 3> splineSlope(float at) { return {at - 0.5F, -2 * at, at + 0.5F}; }

int passesFor(double variance) { return static_cast<int>(std::ceil(variance / passVariance)); }

// By diffusion. The outermost taps become 0.
Plane<float> softened(Plane<float> kernel, double variance) {
  const int passes = passesFor(variance);
  for (int pass = 0; pass < passes; ++pass) {
    const auto share = static_cast<float>(variance / passes / 2);
    Plane<float> next(kernel.width, kernel.height);
    for (int y = 1; y + 1 < kernel.height; ++y) {
      const float* here = kernel.row(y);
      const float* above = kernel.row(y - 1);
      const float* below = kernel.row(y + 1);
      float* to = next.row(y);
      for (int x = 1; x + 1 < kernel.width; ++x)
        to[x] = here[x] + share * (here[x - 1] + here[x + 1] + above[x] + below[x] - 4 * here[x]);
    }
    kernel = std::move(next);
  }
  return kernel;
}

}  // namespace

Knot knotOf(const Pose& pose, const Lens& lens, double factor) {
  const auto scale = static_cast<float>(1 / factor);
  return {scale * pose.x, scale * pose.y, scale * pose.roll * static_cast<float>(radiusOf(lens))};
}

Pose poseOf(Knot knot, const Lens& lens, double factor) {
  const auto scale = static_cast<float>(factor);
  return {scale * knot[0], scale * knot[1], scale * knot[2] / static_cast<float>(radiusOf(lens))};
}

std::vector<Knot> knotsOf(const std::vector<Pose>& poses, const Lens& lens, double factor) {
  std::vector<Knot> knots;
  knots.reserve(poses.size());
  for (const Pose& pose : poses) knots.push_back(knotOf(pose, lens, factor));
  return knots;
}

Trajectory trajectoryOf(const std::vector<Knot>& knots, const Lens& lens, double factor, double softness) {
  Trajectory trajectory{{}, lens, softness * square(factor)};
  for (const Knot& knot : knots)
    trajectory.poses.emplace_back(poseOf(knot, lens, factor)).weight = 1 / static_cast<float>(knots.size());
  return trajectory;
}

Stroke::Stroke(const std::vector<Knot>& knots, const Lens& lens, const Place& place, int width, int height)
    : width_(width), height_(height), knots_(knots.size()) {
  for (int axis = 0; axis < 3; ++axis) {
    Knot step{};
    step[axis] = 1;
    moveX_[axis] = place.moveX(poseOf(step, lens));
    moveY_[axis] = place.moveY(poseOf(step, lens));
  }
  const auto tapAt = [](Knot knot, Knot move, int size) {
    const float at = knot[0] * move[0] + knot[1] * move[1] + knot[2] * move[2] + static_cast<float>(size >> 1);
    return std::clamp(at, 0.51F, static_cast<float>(size) - 1.51F);
  };
  const int segments = static_cast<int>(knots.size()) - 1;
  for (int i = 0; i < segments; ++i) {
    const auto [fromX, fromY] = std::pair{tapAt(knots[i], moveX_, width), tapAt(knots[i], moveY_, height)};
    const auto [toX, toY] = std::pair{tapAt(knots[i + 1], moveX_, width), tapAt(knots[i + 1], moveY_, height)};
    const int count = 1 + static_cast<int>(std::max(std::abs(toX - fromX), std::abs(toY - fromY)) / dabSpacing);
    for (int dab = 0; dab < count; ++dab) {
      const float along = (static_cast<float>(dab) + 0.5F) / static_cast<float>(count);
      const float x = fromX + along * (toX - fromX);
      const float y = fromY + along * (toY - fromY);
      const int column = static_cast<int>(x + 0.5F);  // NOLINT(*-incorrect-roundings)
      const int row = static_cast<int>(y + 0.5F);     // NOLINT(*-incorrect-roundings)
      dabs_.push_back({i, along, 1 / static_cast<float>(count * segments), column, row, x - static_cast<float>(column),
                       y - static_cast<float>(row)});
    }
  }
}

Plane<float> Stroke::draw(double softness) const {
  Plane<float> kernel(width_, height_);
  for (const Dab& dab : dabs_) {
    const auto [across, down] = std::pair{spline(dab.right), spline(dab.down)};
    for (int y = 0; y < 3; ++y) {
      for (int x = 0; x < 3; ++x) kernel.at(dab.x + x - 1, dab.y + y - 1) += dab.light * across[x] * down[y];
    }
  }
  return softened(std::move(kernel), softness);
}

std::vector<Knot> Stroke::differentiate(PlaneView<const float> slope, double softness) const {
  const Plane<float> soft = softened(copyOf(slope), softness);
  std::vector<Knot> slopes(knots_);
  for (const Dab& dab : dabs_) {
    const auto [across, down] = std::pair{spline(dab.right), spline(dab.down)};
    const auto [acrossSlope, downSlope] = std::pair{splineSlope(dab.right), splineSlope(dab.down)};
    float byX = 0;
    float byY = 0;
    for (int y = 0; y < 3; ++y) {
      for (int x = 0; x < 3; ++x) {
        const float tap = dab.light * soft.at(dab.x + x - 1, dab.y + y - 1);
        byX += tap * acrossSlope[x] * down[y];
        byY += tap * across[x] * downSlope[y];
      }
    }
    for (int axis = 0; axis < 3; ++axis) {
      const float pull = byX * moveX_[axis] + byY * moveY_[axis];
      slopes[dab.knot][axis] += (1 - dab.along) * pull;
      slopes[dab.knot + 1][axis] += dab.along * pull;
    }
  }
  return slopes;
}

std::vector<float> Stroke::crowding(PlaneView<const float> kernel) const {
  std::vector<float> sums(knots_);
  for (const Dab& dab : dabs_) {
    const float under = dab.light * kernel.at(dab.x, dab.y);
    sums[dab.knot] += (1 - dab.along) * under;
    sums[dab.knot + 1] += dab.along * under;
  }
  return sums;
}

std::vector<Kernel> traceTrajectory(const Trajectory& trajectory, int columns, int rows, double zoom) {
  const Lens& lens = trajectory.lens;
  std::vector<Knot> knots = knotsOf(trajectory.poses, lens, 1 / zoom);
  for (int axis = 0; axis < 3; ++axis) {
    float sum = -(knots.front()[axis] + knots.back()[axis]) / 2;
    for (const Knot& knot : knots) sum += knot[axis];
    for (Knot& knot : knots) knot[axis] -= sum / static_cast<float>(knots.size() - 1);
  }
  const std::vector<Place> places = nodesOf(lens, columns, rows);
  const double softness = trajectory.softness * square(zoom);
  const int margin = 2 + static_cast<int>(2 * std::sqrt(softness));
  const auto [reachX, reachY] = reachOf(trajectoryOf(knots, lens).poses, places);
  std::vector<Kernel> kernels;
  for (const Place& place : places) {
    const Stroke stroke(knots, lens, place, 2 * (reachX + margin) + 1, 2 * (reachY + margin) + 1);
    normalize(kernels.emplace_back(copyOf<float, double>(stroke.draw(softness))));
  }
  return kernels;
}

}  // namespace deblur
