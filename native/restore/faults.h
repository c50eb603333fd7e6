#pragma once

#include "operators/field.h"
#include "survey/picture.h"

namespace deblur {

// What a camera did to one channel of a stack, and no light through its PSF could have.
struct Faults {
  int hotPixels = 0;  // or dead ones: those that stand out alike in every slice
  std::vector<int> droppedSlices = {};
};

// If there are any, `known` becomes 0 on them and on what was hidden, and 1 elsewhere.
DEBLUR_OPERATION Faults findFaults(const Picture& picture, const KernelField& field, PlaneView<uint8_t> known,
                                   const Context& context);

}  // namespace deblur
