#include "blind/parametric/cell_fit.h"

#define DEBLUR_KERNELS "blind/parametric/cell_fit.inl"
#include "simd/each_level.h"

namespace deblur {

void sumCell(const PolarBins& bins, const PolarBins::Cell& cell, const CellModel& model, float* scratch, CellSums& sums,
             float* ripple) {
  DEBLUR_DISPATCH(sumCell(bins, cell, model, scratch, sums, ripple));
}

}  // namespace deblur
