// From a cloud of poses to a curve: the light is cut into equal shares, and those are put in the order of the shortest
// tour.
#include <numeric>

#include "blind/shake/trajectory.h"

namespace deblur {
namespace {

// A trajectory has two to this power poses.
constexpr int halvings = 6;
// A pose is haze where the light within about this many steps of the lattice is under this share of the typical.
constexpr double hazeReach = 0.8;
constexpr double hazeShare = 0.25;

struct Light {
  Knot at;
  double weight;
};

double totalOf(const std::vector<Light>& lights) {
  return std::accumulate(lights.begin(), lights.end(), 0.0, [](double sum, Light light) { return sum + light.weight; });
}

void clearHaze(std::vector<Light>& lights, double spacing, const Context& context) {
  const auto reach = static_cast<float>(hazeReach * spacing);
  std::vector<std::pair<double, double>> densities(lights.size());
  context.forEach(lights.size(), [&](size_t i) {
    densities[i].second = lights[i].weight;
    for (const Light& other : lights) {
      if (std::abs(other.at[0] - lights[i].at[0]) > 3 * reach) continue;
      const float away = distance(other.at, lights[i].at) / reach;
      if (away < 3) densities[i].first += other.weight * std::exp(-away * away / 2);
    }
  });
  const double typical = weightedMedian(densities);
  for (size_t i = 0; i < lights.size(); ++i)
    lights[i].weight /= 1 + std::pow(hazeShare * typical / densities[i].first, 4);
}

// The centre of the light, and the direction in which it spreads most, by the power method.
std::pair<Knot, Knot> axisOf(const std::vector<Light>& lights) {
  const double total = totalOf(lights);
  Knot centre{};
  for (const auto& [at, weight] : lights) {
    for (int axis = 0; axis < 3; ++axis) centre[axis] += static_cast<float>(at[axis] * weight / total);
  }
  Knot direction{0.6F, 0.5F, 0.4F};
  for (int step = 0; step < 8; ++step) {
    Knot next{1e-9F, 0, 0};
    for (const auto& [at, weight] : lights) {
      double along = 0;
      for (int axis = 0; axis < 3; ++axis) along += (at[axis] - centre[axis]) * direction[axis];
      for (int axis = 0; axis < 3; ++axis)
        next[axis] += static_cast<float>(along * (at[axis] - centre[axis]) * weight / total);
    }
    for (int axis = 0; axis < 3; ++axis) direction[axis] = next[axis] / std::max(distance(next, {}), 1e-9F);
  }
  return {centre, direction};
}

// Adds the centres of equal shares of the light, by halving it `times` times.
void addShares(std::vector<Light> lights, int times, std::vector<Knot>& knots) {
  const std::pair<Knot, Knot> axis = axisOf(lights);
  if (times == 0) return knots.push_back(axis.first);
  const auto along = [&](const Light& light) {
    return std::inner_product(light.at.begin(), light.at.end(), axis.second.begin(), 0.0F);
  };
  std::stable_sort(lights.begin(), lights.end(), [&](const Light& a, const Light& b) { return along(a) < along(b); });
  std::array<std::vector<Light>, 2> halves;
  double room = totalOf(lights) / 2;
  for (const auto& [at, weight] : lights) {
    const double taken = std::clamp(room, 0.0, weight);
    room -= weight;
    if (taken > 0) halves[0].push_back({at, taken});
    if (taken < weight) halves[1].push_back({at, weight - taken});
  }
  for (std::vector<Light>& half : halves) addShares(std::move(half), times - 1, knots);
}

// Shortens an open tour by one pass of reversals (2-opt) and of moves of up to three knots (Or-opt). Returns whether
// it changed.
bool shorten(std::vector<Knot>& knots) {
  constexpr float least = 1e-3F;
  const auto count = static_cast<int>(knots.size());
  const auto gap = [&](int i, int j) {
    return std::min(i, j) < 0 || std::max(i, j) >= count ? 0 : distance(knots[i], knots[j]);
  };
  const auto at = [&](int i) { return knots.begin() + i; };
  bool hasChanged = false;
  for (int first = 0; first < count; ++first) {
    for (int last = first; last < count; ++last) {
      if (gap(first - 1, last) + gap(first, last + 1) + least < gap(first - 1, first) + gap(last, last + 1)) {
        std::reverse(at(first), at(last + 1));
        hasChanged = true;
      }
      for (int after = -1; last - first < 3 && after < count; ++after) {
        if (after >= first - 1 && after <= last) continue;
        const float saved = gap(first - 1, first) + gap(last, last + 1) - gap(first - 1, last + 1);
        if (!(gap(after, first) + gap(last, after + 1) - gap(after, after + 1) + least < saved)) continue;
        if (after < first) std::rotate(at(after + 1), at(first), at(last + 1));
        if (after > last) std::rotate(at(first), at(last + 1), at(after + 1));
        hasChanged = true;
      }
    }
  }
  return hasChanged;
}

}  // namespace

Trajectory threadPath(const Path& path, const Context& context) {
  std::vector<Light> lights;
  for (const Pose& pose : path.poses) {
    if (pose.weight > 0) lights.push_back({knotOf(pose, path.lens), pose.weight});
  }
  require(!lights.empty(), "a path needs light");
  clearHaze(lights, path.spacing, context);
  std::vector<Knot> knots;
  addShares(std::move(lights), halvings, knots);
  while (shorten(knots)) context.check();
  return trajectoryOf(knots, path.lens);
}

}  // namespace deblur
