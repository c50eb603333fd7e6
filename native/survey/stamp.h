#pragma once

#include <array>

#include "survey/spots.h"

namespace deblur {

// Along x, y and depth.
using Steps = std::array<int, 3>;

inline Steps nearestTo(Triple at) {
  return {static_cast<int>(std::lround(at.x)), static_cast<int>(std::lround(at.y)),
          static_cast<int>(std::lround(at.z))};
}

// The values within `reach` of a middle one, as a tall plane; see Depth.
struct Stamp : Plane<float> {
  Steps reach{};

  Stamp() = default;
  explicit Stamp(Steps along) : Plane(2 * along[0] + 1, (2 * along[1] + 1) * (2 * along[2] + 1)), reach(along) {}

  int slices() const { return 2 * reach[2] + 1; }

  // By its offsets from the middle.
  float& tap(int x, int y, int z) const { return at(x + reach[0], (z + reach[2]) * (2 * reach[1] + 1) + y + reach[1]); }

  bool holds(int x, int y, int z) const {
    return std::abs(x) <= reach[0] && std::abs(y) <= reach[1] && std::abs(z) <= reach[2];
  }

  // Calls visit(value, x, y, z), with offsets from the middle.
  template <class Visit>
  void forEach(const Visit& visit) const {
    for (int z = -reach[2]; z <= reach[2]; ++z) {
      for (int y = -reach[1]; y <= reach[1]; ++y) {
        float* values = &tap(0, y, z);
        for (int x = -reach[0]; x <= reach[0]; ++x) visit(values[x], x, y, z);
      }
    }
  }
};

// The mean colour about a place. What is outside, hidden or clipped is NaN.
Stamp cutStamp(const Picture& picture, Steps middle, Steps reach);

// to += scale · from, where they overlap when the middle of `from` lies at `offset` in `to`.
void addStamp(const Stamp& from, Steps offset, float scale, const Stamp& to);

// Moved by up to a pixel or so, with a windowed sinc. Moving by the opposite is its adjoint.
Stamp moved(const Stamp& from, Triple by);

// The mean over a square in each slice.
Stamp smoothed(const Stamp& from, int reach, const Context& context);

}  // namespace deblur
