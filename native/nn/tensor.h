#pragma once

#include "image/plane.h"

namespace deblur {

// The floats of the widest vector. Every count of channels is a multiple of it.
constexpr int channelGroup = 16;

// Pixels of many channels, which lie side by side. It starts uninitialised.
class Tensor {
 public:
  Tensor() = default;
  Tensor(int width, int height, int channels)
      : width(width), height(height), channels(channels), values_(static_cast<size_t>(width) * height * channels) {}

  float* at(int x, int y) { return values_.data() + offsetOf(x, y); }
  const float* at(int x, int y) const { return values_.data() + offsetOf(x, y); }

  int width = 0;
  int height = 0;
  int channels = 0;

 private:
  size_t offsetOf(int x, int y) const { return (static_cast<size_t>(y) * width + x) * channels; }

  Buffer<float> values_;
};

}  // namespace deblur
