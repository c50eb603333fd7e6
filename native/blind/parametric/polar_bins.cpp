#include "blind/parametric/model.h"

namespace deblur {
namespace {

// Lower frequencies are mostly the window's own spectrum.
constexpr float firstBin = 2.5F;

// The window makes neighbouring bins alike. Past this one, where most of the time goes, every other stands for two.
constexpr float thinFromBin = 40;

// The spacing of the rings: a ratio at low frequencies, where scenes vary so, and a step at high ones, where noise
// does.
constexpr double ringRatio = 1.7;
constexpr double ringStep = 0.085;

// Half the width of the cross that the edges of blocks draw, in cycles per pixel.
constexpr float crossWidth = 0.04F;

// Under the rounding of a float picture near 1.
constexpr float leastPower = 1e-16F;

struct Bin {
  int source = 0;
  float logPower = 0;
  float weight = 0;
  float x = 0;
  float y = 0;
  float radius = 0;
  float nearAxis = 0;
  float comb = 0;
};

std::vector<Bin> listBins(PlaneView<const float> power, float fullWeightBelow) {
  const int tile = power.height;
  std::vector<float> cross(power.width);
  std::vector<float> comb(power.width);
  const float step = 1 / static_cast<float>(tile);
  for (int i = 0; i < power.width; ++i) {
    const float frequency = static_cast<float>(i) * step;
    cross[i] = 1 / (1 + frequency * frequency / (crossWidth * crossWidth));
    comb[i] = static_cast<float>(std::cos(16 * pi * frequency));
  }
  std::vector<Bin> bins;
  bins.reserve(static_cast<size_t>(tile) * power.width);
  forEachFrequency(power, [&](const float& value, int column, int up) {
    const float x = static_cast<float>(column) * step;
    const float y = static_cast<float>(up) * step;
    const float radius = std::sqrt(x * x + y * y);
    const bool thinned = radius > thinFromBin * step;
    if (radius < firstBin * step || radius >= 0.5F || (thinned && (up + column) % 2 != 0)) return;
    bins.push_back({static_cast<int>(&value - power.data), std::log(value + leastPower),
                    std::min(1.0F, fullWeightBelow / radius) * (thinned ? 2.0F : 1.0F), x, y, radius,
                    cross[column] + cross[std::abs(up)], comb[column] + comb[std::abs(up)]});
  });
  return bins;
}

std::vector<Bin> averageCircles(const std::vector<Bin>& bins, int tile) {
  std::vector<Bin> circles(tile);
  for (const Bin& bin : bins) {
    Bin& circle = circles[static_cast<int>(bin.radius * static_cast<float>(2 * tile))];
    circle.weight += bin.weight;
    circle.logPower += bin.weight * bin.logPower;
    circle.radius += bin.weight * bin.radius;
  }
  const auto isEmpty = [](const Bin& circle) { return circle.weight == 0; };
  circles.erase(std::remove_if(circles.begin(), circles.end(), isEmpty), circles.end());
  for (Bin& circle : circles) {
    circle.logPower /= circle.weight;
    circle.radius /= circle.weight;
    circle.x = circle.radius;
  }
  return circles;
}

}  // namespace

PolarBins::PolarBins(PlaneView<const float> power, int sectorCount, double fullWeightBelow)
    : tile(power.height), sectors(sectorCount), rings{0.5} {
  while (rings.back() * tile > firstBin) rings.push_back(std::max(rings.back() / ringRatio, rings.back() - ringStep));
  std::reverse(rings.begin(), rings.end());
  const int lastRing = static_cast<int>(rings.size()) - 2;
  std::vector<float> logRings;
  for (const double ring : rings) logRings.push_back(static_cast<float>(std::log(ring)));

  std::vector<Bin> bins = listBins(power, static_cast<float>(fullWeightBelow));
  if (sectors == 1) bins = averageCircles(bins, tile);

  std::vector<Cell> grid(static_cast<size_t>(lastRing + 1) * sectors);
  std::vector<int> cellOf(bins.size());
  std::vector<float> turn(bins.size());
  for (size_t i = 0; i < bins.size(); ++i) {
    int ring = lastRing;
    while (ring > 0 && bins[i].radius < rings[ring]) --ring;
    const float halfTurns = std::atan2(bins[i].y, bins[i].x) / static_cast<float>(pi);
    const float position = (halfTurns < 0 ? halfTurns + 1 : halfTurns) * static_cast<float>(sectors);
    const int sector = std::min(static_cast<int>(position), sectors - 1);
    turn[i] = position - static_cast<float>(sector);
    cellOf[i] = ring * sectors + sector;
    ++grid[cellOf[i]].count;
  }
  int total = 0;
  for (int index = 0; index < static_cast<int>(grid.size()); ++index) {
    const int padded = (grid[index].count + padding - 1) / padding * padding;
    grid[index] = {index / sectors, index % sectors, total, 0};
    if (padded > 0) cells.push_back({index / sectors, index % sectors, total, padded});
    total += padded;
  }
  source.resize(total);
  for (auto* values : {&logPower, &weight, &x, &y, &radius, &logRadius, &outward, &around, &nearAxis, &comb}) {
    values->resize(total);
  }
  for (size_t i = 0; i < bins.size(); ++i) {
    const Bin& bin = bins[i];
    Cell& cell = grid[cellOf[i]];
    const int to = cell.begin + cell.count++;
    source[to] = bin.source;
    logPower[to] = bin.logPower;
    weight[to] = bin.weight;
    x[to] = bin.x;
    y[to] = bin.y;
    radius[to] = bin.radius;
    logRadius[to] = std::log(bin.radius);
    outward[to] = (logRadius[to] - logRings[cell.ring]) / (logRings[cell.ring + 1] - logRings[cell.ring]);
    around[to] = turn[i];
    nearAxis[to] = bin.nearAxis;
    comb[to] = bin.comb;
  }
}

}  // namespace deblur
