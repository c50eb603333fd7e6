#pragma once

#include <algorithm>

namespace deblur {

// Moves values to the nearest that are non-negative and sum to 1 (Michelot's method).
template <class T>
void projectOntoSimplex(T* values, int count) {
  double level = -1e300;
  for (int kept = count + 1;;) {
    double sum = 0;
    int above = 0;
    for (int i = 0; i < count; ++i) {
      sum += values[i] > level ? values[i] : 0;
      above += values[i] > level ? 1 : 0;
    }
    if (above >= kept || above == 0) break;
    kept = above;
    level = (sum - 1) / above;
  }
  for (int i = 0; i < count; ++i) values[i] = static_cast<T>(std::max(values[i] - level, 0.0));
}

}  // namespace deblur
