#include "align/flow.h"

#include "align/detail.h"
#include "align/warped_frame.h"

namespace deblur {
namespace {

// The octaves of detail that are matched, in turn. The first reaches about 5 px.
constexpr std::array<int, 5> flowOctaves{3, 2, 2, 1, 1};
constexpr int flowSweeps = 24;
// In pixels. Under this step between two cells the penalty is quadratic.
constexpr float smallStep = 0.1F;
// What holds a cell that has neither detail nor neighbours with any: one over the variance of a shift.
constexpr float anchor = 0.02F;

// A cell's cost is (xx·u² + 2·xy·u·v + yy·v²) / 2 − x·u − y·v.
struct CellCost {
  float xx = 0;
  float xy = 0;
  float yy = 0;
  float x = 0;
  float y = 0;
};

std::vector<CellCost> costsOf(PlaneView<const float> wanted, PlaneView<const float> moved, PlaneView<const float> known,
                              const Flow& flow, int octave, const Context& context) {
  const Channels planes = makeChannels(3, wanted.width, wanted.height);
  const Plane<float>& slopeX = planes[0];
  const Plane<float>& slopeY = planes[1];
  const Plane<float>& error = planes[2];
  mapPlanes(
      context, error, [](float a, float b, float share) { return share * (a - b); }, wanted, moved, known);
  if (wanted.width > 2 && wanted.height > 2) {
    const auto at = [](PlaneView<const float> plane, int x, int y) {
      return plane.crop({1 + x, 1 + y, plane.width - 2, plane.height - 2});
    };
    const auto slope = [](float a, float b, float afterA, float afterB, float share) {
      return share * (afterA + afterB - a - b) / 4;
    };
    for (const int x : {0, 1}) {
      const int y = 1 - x;
      mapPlanes(context, planes[y].crop({1, 1, wanted.width - 2, wanted.height - 2}), slope, at(wanted, -x, -y),
                at(moved, -x, -y), at(wanted, x, y), at(moved, x, y), at(known, 0, 0));
    }
  }
  const auto sums = [&](PlaneView<const float> a, PlaneView<const float> b) { return cellSums(a, b, flow.cell); };
  const Plane<float> xx = sums(slopeX, slopeX);
  const Plane<float> xy = sums(slopeX, slopeY);
  const Plane<float> yy = sums(slopeY, slopeY);
  const Plane<float> xe = sums(slopeX, error);
  const Plane<float> ye = sums(slopeY, error);
  const Plane<float> ee = sums(error, error);
  soften(ee, 1, context);
  // The independent errors in a cell.
  const float freedom = static_cast<float>(flow.cell * flow.cell) / static_cast<float>(2 << 2 * octave);
  std::vector<CellCost> costs;
  forEachPlace(xx.view(), [&](float, int x, int y) {
    // No shift is known to better than a twentieth of a pixel.
    const float weight = freedom / (ee.at(x, y) + 0.0025F * (xx.at(x, y) + yy.at(x, y)) + 1e-12F);
    const float u = flow.x.at(x, y);
    const float v = flow.y.at(x, y);
    costs.push_back({weight * xx.at(x, y), weight * xy.at(x, y), weight * yy.at(x, y),
                     weight * (xe.at(x, y) + xx.at(x, y) * u + xy.at(x, y) * v),
                     weight * (ye.at(x, y) + xy.at(x, y) * u + yy.at(x, y) * v)});
  });
  return costs;
}

// One sweep of Gauss and Seidel's method, over-relaxed.
void relax(const std::vector<CellCost>& costs, float stiffness, const Flow& flow) {
  constexpr float overRelaxation = 1.6F;
  forEachPlace(flow.x, [&](float& u, int x, int y) {
    float& v = flow.y.at(x, y);
    CellCost cost = costs[static_cast<size_t>(y) * flow.x.width + x];
    float bond = anchor;
    const auto join = [&](int otherX, int otherY) {
      const float otherU = flow.x.at(otherX, otherY);
      const float otherV = flow.y.at(otherX, otherY);
      const float weight =
          stiffness / std::sqrt((otherU - u) * (otherU - u) + (otherV - v) * (otherV - v) + smallStep * smallStep);
      bond += weight;
      cost.x += weight * otherU;
      cost.y += weight * otherV;
    };
    if (x > 0) join(x - 1, y);
    if (y > 0) join(x, y - 1);
    if (x + 1 < flow.x.width) join(x + 1, y);
    if (y + 1 < flow.x.height) join(x, y + 1);
    const float determinant = (cost.xx + bond) * (cost.yy + bond) - cost.xy * cost.xy;
    u += overRelaxation * (((cost.yy + bond) * cost.x - cost.xy * cost.y) / determinant - u);
    v += overRelaxation * (((cost.xx + bond) * cost.y - cost.xy * cost.x) / determinant - v);
  });
}

}  // namespace

Plane<float> cellSums(PlaneView<const float> a, PlaneView<const float> b, int cell) {
  Plane<float> sums((a.width + cell - 1) / cell, (a.height + cell - 1) / cell);
  const Plane<float> columns(a.width, 1);
  for (int row = 0; row < sums.height; ++row) {
    fillPlane(columns, 0.0F);
    for (int y = row * cell; y < std::min((row + 1) * cell, a.height); ++y) {
      const Rect line{0, y, a.width, 1};
      mapPlanes(
          Context(), columns, [](float sum, float p, float q) { return sum + p * q; }, columns, a.crop(line),
          b.crop(line));
    }
    for (int x = 0; x < a.width; ++x) sums.at(x / cell, row) += columns.data[x];
  }
  return sums;
}

void followFlow(const Flow& flow, const std::vector<PlaneView<float>>& planes, const Context& context) {
  const Rect all = planes[0].bounds();
  const Channels places = makeChannels(2, all.width, all.height);
  CellMap{flow.x, 1.0 * flow.cell}.read(0, 0, 1, places[0]);
  CellMap{flow.y, 1.0 * flow.cell}.read(0, 0, 1, places[1]);
  const auto held = [](float place, int size) { return std::min(std::max(0.0F, place), static_cast<float>(size - 1)); };
  for (const PlaneView<float>& plane : planes) {
    const Plane<float> from = copyOf<float>(plane);
    context.forRows(all.width, all.height, [&](int begin, int end) {
      for (int y = begin; y < end; ++y) {
        for (int x = 0; x < all.width; ++x)
          plane.at(x, y) =
              valueAt(from, held(x + places[0].at(x, y), all.width), held(y + places[1].at(x, y), all.height));
      }
    });
  }
}

Flow findFlow(PlaneView<const float> wanted, PlaneView<const float> moved, PlaneView<const float> known, int cell,
              float stiffness, const Context& context) {
  const int columns = (wanted.width + cell - 1) / cell;
  const int rows = (wanted.height + cell - 1) / cell;
  Flow flow{{columns, rows}, {columns, rows}, cell};
  Plane<float> goal;
  Plane<float> band;
  int last = 0;
  for (const int octave : flowOctaves) {
    if (std::exchange(last, octave) != octave) {
      goal = bandOf(wanted, known, octave, octave + 2, context);
      band = bandOf(moved, known, octave, octave + 2, context);
    }
    const Plane<float> shifted = copyOf(band.view());
    if (octave != flowOctaves[0]) followFlow(flow, {shifted}, context);
    const std::vector<CellCost> costs = costsOf(goal, shifted, known, flow, octave, context);
    for (int sweep = 0; sweep < flowSweeps; ++sweep) relax(costs, stiffness, flow);
  }
  return flow;
}

}  // namespace deblur
