#pragma once

#include <cmath>
#include <cstdint>
#include <cstring>

#include "image/plane.h"

namespace deblur {

// x to a power between −1 and 1, for a positive and normal x, to about 3e-7. Unlike std::pow it vectorises.
inline float rootOf(float x, float power) {
  constexpr int32_t rootOfHalf = 0x3f3504f3;
  int32_t bits = 0;
  std::memcpy(&bits, &x, sizeof x);
  const int32_t exponent = (bits - rootOfHalf) >> 23;
  bits -= exponent * (1 << 23);
  std::memcpy(&x, &bits, sizeof x);
  // The series of log₂ x in t, for x within √2 of 1.
  const float t = (x - 1) / (x + 1);
  const float u = t * t;
  const float logarithm =
      t * (2.88539008F + u * (0.961796694F + u * (0.577078016F + u * (0.412198583F + u * 0.320598898F))));
  const float scaled = power * static_cast<float>(exponent);
  const int32_t whole = static_cast<int32_t>(scaled + power * logarithm + 200.5F) - 200;
  // And that of 2 to the rest, which is within a half of 0.
  const float y = (scaled - static_cast<float>(whole) + power * logarithm) * 0.693147181F;
  const float rest =
      1 +
      y * (1 + y * (0.5F + y * (1 / 6.0F + y * (1 / 24.0F + y * (1 / 120.0F + y * (1 / 720.0F + y * (1 / 5040.0F)))))));
  bits = (whole + 127) * (1 << 23);
  std::memcpy(&x, &bits, sizeof x);
  return x * rest;
}

// A camera's response: how its stored values, from 0 to 1, stand for light. The light goes through a power curve with a
// straight toe, and then through an S that steepens the middle and flattens both ends:
//
//   u = (1 + a)·light^(1 / gamma) − a       2·value − 1 = w·√((1 + contrast) / (1 + contrast·w²)), with w = 2u − 1
//
// A gamma of 2.4 with no contrast is sRGB, and one of 1 is linear. The curve goes on as an odd function, and past 1, so
// that floats are not clipped.
struct Tone {
  double gamma = 1;
  float contrast = 0;

  bool isLinear() const { return gamma == 1 && contrast == 0; }
  void check() const { require(gamma >= 1 && gamma <= 3 && contrast >= 0, "a tone must be a camera's"); }
};

class Response {
 public:
  explicit Response(Tone tone)
      : tone_(tone),
        offset_(static_cast<float>(0.055 * (tone.gamma - 1) / 1.4)),
        toeSlope_(static_cast<float>(std::pow((double{toe} + offset_) / (1.0 + offset_), tone.gamma) / toe)) {}

  float toLight(float value) const {
    const float size = bend(std::abs(value), 1 + tone_.contrast, -tone_.contrast, 1 + tone_.contrast);
    return std::copysign(size <= toe ? size * toeSlope_ : power(size), value);
  }

  float toStored(float light) const {
    const float size = std::abs(light);
    const float curved = (1 + offset_) * rootOf(size + 1e-30F, static_cast<float>(1 / tone_.gamma)) - offset_;
    const float share = 1 / (1 + tone_.contrast);
    return std::copysign(bend(size <= toe * toeSlope_ ? size / toeSlope_ : curved, share, 1 - share, share), light);
  }

 private:
  // Where sRGB's line and its curve meet, which its standard rounds to 0.04045.
  static constexpr float toe = 0.040448236F;

  float power(float value) const {
    const float base = (value + offset_) / (1 + offset_) + 1e-30F;
    return base * base * rootOf(base, static_cast<float>(tone_.gamma - 2));
  }

  // The S and its inverse have one form. Past white it is straight.
  float bend(float value, float constant, float curvature, float lastSlope) const {
    const float w = std::min(2 * value - 1, 1.0F);
    const float bent =
        0.5F + 0.5F * w / std::sqrt(constant + curvature * w * w) + lastSlope * std::max(value - 1, 0.0F);
    return tone_.contrast == 0 ? value : bent;
  }

  Tone tone_;
  float offset_;
  float toeSlope_;
};

// The same for a plane, in place.
DEBLUR_OPERATION void toLight(Tone tone, PlaneView<float> plane, const Context& context);
void toStored(Tone tone, PlaneView<float> plane, const Context& context);

}  // namespace deblur
