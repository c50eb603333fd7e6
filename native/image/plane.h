#pragma once

#include <algorithm>
#include <cstddef>
#include <type_traits>
#include <vector>

#include "runtime/buffer.h"
#include "runtime/context.h"
#include "runtime/numbers.h"
#include "simd/level.h"

namespace deblur {

struct Rect {
  int left = 0;
  int top = 0;
  int width = 0;
  int height = 0;
};

// A run of slices. A volume is held as one tall plane, each slice under the one before, so whatever treats all samples
// alike need not know that it is one.
struct Depth {
  int front = 0;
  int slices = 1;
};

inline Rect intersect(Rect a, Rect b) {
  const int left = std::max(a.left, b.left);
  const int top = std::max(a.top, b.top);
  return {left, top, std::max(0, std::min(a.left + a.width, b.left + b.width) - left),
          std::max(0, std::min(a.top + a.height, b.top + b.height) - top)};
}

inline bool contains(Rect outer, Rect inner) {
  const Rect common = intersect(outer, inner);
  return common.width == inner.width && common.height == inner.height;
}

template <class First, class Second>
bool sameSize(const First& a, const Second& b) {
  return a.width == b.width && a.height == b.height;
}

// One channel of values in memory that belongs to someone else.
template <class T>
struct PlaneView {
  T* data = nullptr;
  int width = 0;
  int height = 0;
  ptrdiff_t stride = 0;  // in values

  T* row(int y) const { return data + y * stride; }
  T& at(int x, int y) const { return row(y)[x]; }
  Rect bounds() const { return {0, 0, width, height}; }
  PlaneView crop(Rect area) const { return {row(area.top) + area.left, area.width, area.height, stride}; }
  // One of the `slices` of a volume.
  PlaneView slice(int z, int slices) const { return crop({0, z * (height / slices), width, height / slices}); }

  template <class U, class = std::enable_if_t<std::is_same_v<U, const T> && !std::is_const_v<T>>>
  operator PlaneView<U>() const {
    return {data, width, height, stride};
  }
};

// A plane that owns its memory and starts as zeros. Rows are aligned and padded to whole vectors of the widest
// level, so a kernel may run past `width` to the end of a vector. Planes of one size have one stride.
template <class T>
class Plane : public PlaneView<T> {
 public:
  Plane() = default;
  Plane(int width, int height) : buffer_(static_cast<size_t>(strideFor(width)) * height, T{}) {
    static_cast<PlaneView<T>&>(*this) = {buffer_.data(), width, height, strideFor(width)};
  }

  PlaneView<const T> view() const { return {this->data, this->width, this->height, this->stride}; }

  // Strides that are multiples of a large power of two map a column onto few cache sets.
  static ptrdiff_t strideFor(int width) {
    constexpr ptrdiff_t line = 64 / sizeof(T);
    const ptrdiff_t lines = (width + line - 1) / line;
    return (lines % 8 == 0 ? lines + 1 : lines) * line;
  }

 private:
  Buffer<T> buffer_;
};

template <class From, class To>
void copyPlane(PlaneView<From> from, PlaneView<To> to) {
  for (int y = 0; y < from.height; ++y) {
    std::transform(from.row(y), from.row(y) + from.width, to.row(y), [](From value) { return static_cast<To>(value); });
  }
}

template <class T, class To = T>
Plane<To> copyOf(PlaneView<const T> from) {
  Plane<To> copy(from.width, from.height);
  copyPlane(from, copy);
  return copy;
}

template <class T>
std::vector<T> valuesOf(PlaneView<const T> from) {
  std::vector<T> values(static_cast<size_t>(from.width) * from.height);
  copyPlane(from, PlaneView<T>{values.data(), from.width, from.height, from.width});
  return values;
}

// The value that this share of the values lie under.
inline float quantile(std::vector<float> values, double share) {
  const auto at = values.begin() + static_cast<ptrdiff_t>(share * static_cast<double>(values.size() - 1));
  std::nth_element(values.begin(), at, values.end());
  return *at;
}

// Calls visit(value, x, y) for each place of a plane, in order.
template <class T, class Visit>
void forEachPlace(PlaneView<T> plane, const Visit& visit) {
  for (int y = 0; y < plane.height; ++y) {
    for (int x = 0; x < plane.width; ++x) visit(plane.at(x, y), x, y);
  }
}

// Sets to = make(from...) at each place of planes of one size, in parallel. `to` may be among them.
template <class T, class Make, class... Planes>
void mapPlanes(const Context& context, PlaneView<T> to, const Make& make, const Planes&... from) {
  context.forRows(to.width, to.height, [&](int begin, int end) {
    vectorised([&] {
      // It copies what `make` holds, which no store can then change.
      const auto mapRow = [width = to.width, make](T* values, const auto*... others) {
        for (int x = 0; x < width; ++x) values[x] = make(others[x]...);
      };
      for (int y = begin; y < end; ++y) mapRow(to.row(y), from.row(y)...);
    });
  });
}

inline bool anyAbove(PlaneView<const float> plane, float level) {
  int found = 0;
  forEachPlace(plane, [&found, level](float value, int, int) { found |= int{value > level}; });
  return found != 0;
}

template <class T>
void fillPlane(PlaneView<T> plane, T value) {
  for (int y = 0; y < plane.height; ++y) std::fill_n(plane.row(y), plane.width, value);
}

template <class T>
void clearPlane(PlaneView<T> plane, const Context& context) {
  context.forRows(plane.width, plane.height, [&](int begin, int end) {
    fillPlane(plane.crop({0, begin, plane.width, end - begin}), T{});
  });
}

}  // namespace deblur
