#pragma once

#include "operators/blur.h"

namespace deblur {

// Vectorised arithmetic on planes of one size.

// to = keep·to + scale·from.
template <class T>
void combine(double keep, PlaneView<T> to, double scale, PlaneView<const T> from, const Context& context);

// to += from, with each value weighted by its column and by its row.
template <class T>
void addWeighted(PlaneView<const T> from, const T* columnWeights, const T* rowWeights, PlaneView<T> to);

template <class T>
double dot(PlaneView<const T> a, PlaneView<const T> b, const Context& context);

// to = R·x.
template <class T>
void applyPenalty(Penalty penalty, PlaneView<const T> x, PlaneView<T> to, const Context& context);

// wide(x + i, y + j) += narrow(x, y)·kernel(i, j), and its adjoint, which adds too.
// `wide` is larger by the kernel's size less one.
template <class T>
void spread(PlaneView<const T> narrow, PlaneView<const double> kernel, PlaneView<T> wide);
template <class T>
void gather(PlaneView<const T> wide, PlaneView<const double> kernel, PlaneView<T> narrow);

}  // namespace deblur
