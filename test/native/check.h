#pragma once

// The core's tests need no framework, so that they build anywhere the core does, cross compilers included.

#include <cmath>
#include <random>
#include <sstream>
#include <stdexcept>
#include <utility>
#include <vector>

#include "image/plane.h"

namespace deblur::test {

inline std::vector<std::pair<const char*, void (*)()>>& registry() {
  static std::vector<std::pair<const char*, void (*)()>> tests;
  return tests;
}

inline void check(bool passed, const char* expression, int line) {
  if (!passed) throw std::runtime_error("line " + std::to_string(line) + ": " + expression);
}

inline void checkBelow(double value, double bound, const char* expression, int line) {
  std::ostringstream text;
  text << expression << " is " << value << ", not below " << bound;
  check(value < bound, text.str().c_str(), line);
}

// Uniform in [−1, 1), the same on every platform.
template <class T>
std::vector<T> randomValues(size_t count, unsigned seed) {
  std::mt19937 generator(seed);
  std::vector<T> values(count);
  for (T& value : values) value = static_cast<T>(static_cast<double>(generator()) / 2147483648.0 - 1);
  return values;
}

template <class T>
Plane<T> randomPlane(int width, int height, unsigned seed) {
  const std::vector<T> values = randomValues<T>(static_cast<size_t>(width) * height, seed);
  Plane<T> plane(width, height);
  copyPlane(PlaneView<const T>{values.data(), width, height, width}, plane);
  return plane;
}

}  // namespace deblur::test

#define TEST(name)                                                                                 \
  static void name();                                                                              \
  static const bool name##Registered = (deblur::test::registry().emplace_back(#name, name), true); \
  static void name()
#define CHECK(condition) deblur::test::check(condition, #condition, __LINE__)
#define CHECK_BELOW(value, bound) deblur::test::checkBelow(value, bound, #value, __LINE__)
