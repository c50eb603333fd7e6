#include "solvers/solver.h"

namespace deblur {
namespace {

// Calls visit(outside, inside) for each pixel past the frame. `inside` is its mirror image, or null for black.
template <class Visit>
void forEachOutside(const Observation& observation, PlaneView<float> plane, const Visit& visit) {
  if (!observation.isBound()) return;
  const Window& window = observation.window;
  const Rect area = window.area;
  const int begin = std::clamp(-area.left, 0, area.width);
  const int end = std::clamp(window.frameWidth - area.left, begin, area.width);
  const Depth depth = window.depth;
  for (int row = 0; row < window.rows(); ++row) {
    const int y = area.top + row % area.height;
    const int z = depth.front + row / area.height;
    const int frameY = foldIndex(y, window.frameHeight, observation.boundary);
    const int frameZ = foldIndex(z, window.frameSlices, observation.boundary);
    const int insideRow = std::clamp(frameZ - depth.front, 0, depth.slices - 1) * area.height +
                          std::clamp(frameY - area.top, 0, area.height - 1);
    const auto visitRun = [&](int from, int to) {
      for (int x = from; x < to; ++x) {
        const int frameX = foldIndex(area.left + x, window.frameWidth, observation.boundary);
        const int insideX = std::clamp(frameX - area.left, 0, area.width - 1);
        visit(plane.at(x, row), std::min({frameX, frameY, frameZ}) < 0 ? nullptr : &plane.at(insideX, insideRow));
      }
    };
    visitRun(0, begin);
    if (y < 0 || y >= window.frameHeight || z < 0 || z >= window.frameSlices) visitRun(begin, end);
    visitRun(end, area.width);
  }
}

}  // namespace

void extendEdges(PlaneView<float> plane, Rect known) {
  const int right = known.left + known.width;
  const int bottom = known.top + known.height;
  for (int y = known.top; y < bottom; ++y) {
    float* row = plane.row(y);
    std::fill(row, row + known.left, row[known.left]);
    std::fill(row + right, row + plane.width, row[right - 1]);
  }
  for (int y = 0; y < plane.height; ++y) {
    const int nearest = std::clamp(y, known.top, bottom - 1);
    if (nearest != y) std::copy_n(plane.row(nearest), plane.width, plane.row(y));
  }
}

void extendFrame(const Observation& observation, PlaneView<float> plane) {
  forEachOutside(observation, plane,
                 [](float& outside, const float* inside) { outside = inside != nullptr ? *inside : 0; });
}

void foldFrame(const Observation& observation, PlaneView<float> plane) {
  forEachOutside(observation, plane, [](float& outside, float* inside) {
    if (inside != nullptr) *inside += outside;
    outside = 0;
  });
}

}  // namespace deblur
