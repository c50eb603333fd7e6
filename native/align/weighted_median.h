#pragma once

#include <algorithm>
#include <utility>
#include <vector>

namespace deblur {

// Of pairs of a value and its weight. It is `otherwise` if nothing has weight.
inline float weightedMedian(std::vector<std::pair<float, float>> pairs, float otherwise) {
  std::sort(pairs.begin(), pairs.end());
  double total = 0;
  for (const auto& pair : pairs) total += pair.second;
  double passed = 0;
  for (const auto& [value, weight] : pairs) {
    passed += weight;
    if (passed > total / 2) return value;
  }
  return otherwise;
}

}  // namespace deblur
