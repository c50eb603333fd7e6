#pragma once

#include "operators/blur.h"

namespace deblur {

// The colour channels of one window: one or three.
using Channels = std::vector<Plane<float>>;

inline Channels makeChannels(size_t count, int width, int height) {
  Channels channels;
  channels.reserve(count);
  for (size_t i = 0; i < count; ++i) channels.emplace_back(width, height);
  return channels;
}

inline Channels copyOf(const Channels& channels) {
  Channels copy;
  copy.reserve(channels.size());
  for (const Plane<float>& channel : channels) copy.push_back(copyOf(channel.view()));
  return copy;
}

// What was measured in a window. Solvers estimate the whole window, the pixels past the frame included.
// Its width is a multiple of 16, so rows are whole vectors on every level.
struct Observation {
  Window window;
  Boundary boundary = Boundary::unknown;
  Channels channels;       // a smooth guess where nothing was measured
  Plane<float> weight;     // 1 where a pixel was measured, 0 where it was not, and between where it is in doubt
  float clip = 0;          // a sample at or above this says only that the light was at least as bright
  Channels glare;          // light from sources that are not sought, to be taken off the samples; mostly there is none
  float typicalLight = 0;  // if above 0, noise grows with the light, and has its stated level at this one

  // Whether the boundary says what the scene is past the frame.
  bool isBound() const { return boundary == Boundary::reflect || boundary == Boundary::zero; }
  int width() const { return window.area.width; }
  // Of its planes, which hold all its slices.
  int height() const { return window.rows(); }
  Observation copy() const {
    return {window, boundary, copyOf(channels), copyOf(weight.view()), clip, copyOf(glare), typicalLight};
  }
  Channels blankChannels() const { return makeChannels(channels.size(), width(), height()); }
};

// The first guess in the margins is the nearest measured pixel.
void extendEdges(PlaneView<float> plane, Rect known);

// Sets the pixels past the frame to what the boundary says.
void extendFrame(const Observation& observation, PlaneView<float> plane);

// The adjoint: adds each pixel past the frame to the one that it mirrors, and clears it.
void foldFrame(const Observation& observation, PlaneView<float> plane);

// Restores one window, a step at a time.
class Solver {
 public:
  virtual ~Solver() = default;

  virtual void step(const Context& context) = 0;
  // Called once, after the last step.
  virtual Channels finish(const Context& context) = 0;
};

// For a solver that hands a part of its problem to another, with a first guess of that scene.
using MakeInner = std::function<std::unique_ptr<Solver>(const Observation& part, Channels start)>;

}  // namespace deblur
