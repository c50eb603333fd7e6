#pragma once

// Sums over frames, which are held by lib/ from one frame to the next.

#include "align/warped_frame.h"

namespace deblur {

// Adds a frame's light to the colours of `sums`, weighted by `share` where it is known, and that weight to its last
// channel.
DEBLUR_OPERATION void stackFrame(const WarpedFrame& frame, const CellMap& share, const OutputImage& sums,
                                 const Context& context);

// Turns those sums into the samples of a picture like `like`, with alpha. It is transparent under the weight `least`.
DEBLUR_OPERATION void finishStack(const Picture& like, float least, const OutputImage& sums, const Context& context);

}  // namespace deblur
