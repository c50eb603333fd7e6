#pragma once

#include "operators/field.h"

namespace deblur {

// A sieve keeps out the grain that is finer than anything the data shows: the scene is sought as a narrow kernel times
// points of light (Snyder and Miller, "The use of sieves to stabilize images produced with the EM algorithm for
// emission tomography"). The kernel is tap, 1 − 2·tap, tap along both axes of a slice.

// Applies it in place. Past the frame the edge repeats.
template <class T>
void sift(PlaneView<T> volume, int slices, T tap, const Context& context);

// The field after its sieve, one pixel wider all round. It refers to `taps`, which this fills.
KernelField sifted(const KernelField& field, double tap, std::vector<double>& taps, const Context& context);

}  // namespace deblur
