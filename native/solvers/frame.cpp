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
  for (int y = 0; y < area.height; ++y) {
    const int frameY = foldIndex(area.top + y, window.frameHeight, observation.boundary);
    const int insideY = std::clamp(frameY - area.top, 0, area.height - 1);
    const auto visitRun = [&](int from, int to) {
      for (int x = from; x < to; ++x) {
        const int frameX = foldIndex(area.left + x, window.frameWidth, observation.boundary);
        const int insideX = std::clamp(frameX - area.left, 0, area.width - 1);
        visit(plane.at(x, y), frameX < 0 || frameY < 0 ? nullptr : &plane.at(insideX, insideY));
      }
    };
    visitRun(0, begin);
    if (area.top + y < 0 || area.top + y >= window.frameHeight) visitRun(begin, end);
    visitRun(end, area.width);
  }
}

}  // namespace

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
