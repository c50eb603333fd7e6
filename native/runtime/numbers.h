#pragma once

#include <cmath>

namespace deblur {

constexpr double pi = 3.14159265358979323846;

inline double square(double x) { return x * x; }

inline double sinc(double x) { return x == 0 ? 1 : std::sin(pi * x) / (pi * x); }

// What the second difference −1, 2, −1 multiplies a frequency by, in cycles per pixel.
inline double secondDifference(double frequency) { return 2 - 2 * std::cos(2 * pi * frequency); }

}  // namespace deblur
