#pragma once

#include <numeric>

#include "image/plane.h"

namespace deblur {

// Moves values to the nearest that are non-negative and sum to 1, by Michelot's method: the answer is max(value −
// level, 0), and each pass finds the level anew from the values above the last. An instance keeps its workspace.
template <class T>
class SimplexProjection {
 public:
  void operator()(PlaneView<T> values) {
    above_.clear();
    for (int y = 0; y < values.height; ++y) above_.insert(above_.end(), values.row(y), values.row(y) + values.width);
    T level = 0;
    for (size_t count = 0, kept = above_.size(); kept != count && kept > 0;) {
      count = std::exchange(kept, 0);
      level = static_cast<T>((std::accumulate(above_.begin(), above_.begin() + count, 0.0) - 1) / count);
      for (size_t i = 0; i < count; ++i) {
        above_[kept] = above_[i];
        kept += above_[i] > level ? 1 : 0;
      }
    }
    forEachPlace(values, [=](T& value, int, int) { value = std::max<T>(value - level, 0); });
  }

 private:
  std::vector<T> above_;
};

}  // namespace deblur
