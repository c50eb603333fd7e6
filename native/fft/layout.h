#pragma once

#include "fft/plan.h"
#include "image/plane.h"
#include "simd/level.h"

namespace deblur {

// Moves values between rows in memory, the lanes that transformLanes works on, and the strips of a Spectrum.
template <class T>
struct LaneLayout {
  // Value x of row y goes to lane y of vector x × spacing. Lanes past the last row are zero.
  void (*rowsToLanes)(PlaneView<const T> rows, int spacing, T* lanes);
  void (*lanesToRows)(const T* lanes, int spacing, T scale, PlaneView<T> rows);

  // Turns the transform of a real signal, read as a complex one of half the length, into its own spectrum; and back,
  // which doubles it.
  void (*unpackReal)(const FftPlan<T>& plan, T* lanes);
  void (*packReal)(const FftPlan<T>& plan, T* lanes);

  // `blocks` has a row for each strip, holding the blocks of the rows that are in the lanes.
  void (*lanesToStrips)(const T* lanes, const int* position, int columns, PlaneView<T> blocks);
  void (*stripsToLanes)(PlaneView<const T> blocks, const int* position, int columns, T* lanes);

  // `rows` is the strip's columns of an interleaved spectrum.
  void (*stripToRows)(const T* strip, const int* position, PlaneView<T> rows);
  void (*rowsToStrip)(PlaneView<const T> rows, const int* position, T* strip);
};

template <class T>
LaneLayout<T> laneLayout(Level level);

}  // namespace deblur
