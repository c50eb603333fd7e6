#pragma once

#include <cmath>

namespace deblur {

// sRGB's curves, continued as odd functions and past 1 so that floats are not clipped.

inline float toLinear(float value) {
  const float size = std::abs(value);
  return std::copysign(size <= 0.04045F ? size / 12.92F : std::pow((size + 0.055F) / 1.055F, 2.4F), value);
}

inline float toEncoded(float value) {
  const float size = std::abs(value);
  return std::copysign(size <= 0.0031308F ? size * 12.92F : 1.055F * std::pow(size, 1 / 2.4F) - 0.055F, value);
}

}  // namespace deblur
