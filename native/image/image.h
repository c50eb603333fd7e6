#pragma once

#include <cstddef>
#include <cstdint>

#include "image/plane.h"

namespace deblur {

enum class SampleType { uint8, uint16, float32, float64 };

// What lies past the frame. `reflect` repeats the edge sample: c b a | a b c. `unknown` is read as `reflect`,
// and solvers then leave those samples out of the data.
enum class Boundary { unknown, reflect, periodic, zero };

// Interleaved pixels in memory that belongs to someone else.
struct ImageView {
  void* data = nullptr;
  SampleType type = SampleType::uint8;
  int width = 0;
  int height = 0;
  int channels = 1;

  bool hasAlpha() const { return channels % 2 == 0; }
  int colours() const { return hasAlpha() ? channels - 1 : channels; }
  size_t sampleCount() const { return static_cast<size_t>(width) * height * channels; }
};

// Calls visit(pointer) with the image's samples as their own type.
template <class Visit>
auto withSamples(const ImageView& image, const Visit& visit) {
  switch (image.type) {
    case SampleType::uint8:
      return visit(static_cast<uint8_t*>(image.data));
    case SampleType::uint16:
      return visit(static_cast<uint16_t*>(image.data));
    case SampleType::float32:
      return visit(static_cast<float*>(image.data));
    default:
      return visit(static_cast<double*>(image.data));
  }
}

// The index inside [0, size) that `index` stands for, or −1 where the boundary is zero.
inline int foldIndex(int index, int size, Boundary boundary) {
  if (index >= 0 && index < size) return index;
  if (boundary == Boundary::zero) return -1;
  const int64_t period = boundary == Boundary::periodic ? size : int64_t{2} * size;
  const int64_t folded = (index % period + period) % period;
  return static_cast<int>(folded < size ? folded : period - 1 - folded);
}

// Fills `to` with samples of one channel divided by `unit`, from (left, top) on. The area may reach past the frame.
template <class T>
void readChannel(const ImageView& image, int channel, int left, int top, Boundary boundary, double unit,
                 PlaneView<T> to);

// Writes `from` times `unit` into one channel at (left, top), inside the frame. Integers are rounded and clamped.
template <class T>
void writeChannel(PlaneView<const T> from, double unit, const ImageView& image, int channel, int left, int top);

// Copies the samples, and returns the index of the first that is not finite, or −1.
ptrdiff_t copySamples(const ImageView& from, const ImageView& to);

}  // namespace deblur
