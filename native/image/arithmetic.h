#pragma once

#include "image/plane.h"

namespace deblur {

// Vectorised arithmetic on planes of one size, and on runs of values.

// to = keep·to + scale·from.
template <class T>
void combine(double keep, PlaneView<T> to, double scale, PlaneView<const T> from, const Context& context);

// to += from, with each value weighted by its column and by its row.
template <class T>
void addWeighted(PlaneView<const T> from, const T* columnWeights, const T* rowWeights, PlaneView<T> to);

template <class T>
double dot(PlaneView<const T> a, PlaneView<const T> b, const Context& context);
template <class T>
double dot(const T* a, const T* b, int length);

double meanOf(PlaneView<const float> plane);

}  // namespace deblur
