#pragma once

#include "image/image.h"

namespace deblur {

// How one axis is resampled. Input pixel i is centred at i, and output pixel j at origin + j·spacing.
struct Axis {
  int size = 1;  // of the output
  double origin = 0;
  double spacing = 1;
  double reach = 0;  // of the weights, in input pixels
  // Fills the weights of a run of input pixels, the first at this offset from an output's centre. They are scaled to
  // sum 1.
  std::function<void(double offset, std::vector<double>& weights)> weigh;
};

// Fills, or takes, one row of each channel from (left, y) on. A row that is asked for may lie past the frame.
template <class T>
using ChannelRows = std::function<void(int left, int y, PlaneView<T> channels)>;

// A separable resampling, tile by tile.
template <class T>
void resample(const Axis& across, const Axis& down, int channels, const ChannelRows<T>& read,
              const ChannelRows<T>& write, const Context& context);

// Fills `to` by Catmull–Rom's cubic, widened when it shrinks. (left, top) is where its first pixel lies in `from`.
// A picture's pixels are squares of even colour, and a kernel's taps are points.
template <class T>
void resizePlane(PlaneView<const T> from, Boundary boundary, double left, double top, double spacing, bool squarePixels,
                 PlaneView<T> to, const Context& context);

// Fills `to` with a plane made `factor` times smaller. The two share their top left corner.
DEBLUR_OPERATION void shrinkPlane(PlaneView<const float> from, double factor, PlaneView<float> to,
                                  const Context& context);

}  // namespace deblur
