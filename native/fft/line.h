#pragma once

#include "fft/fourier.h"

namespace deblur {

// One long signal has no second axis to fill the lanes of a vector, so it is folded into one (Bailey, "FFTs in external
// or hierarchical memory"). With L lanes and n = M·L complex values:
//
//   Y[k][l] = Σ x[m·L + l]·exp(−2πi·mk / M)          X[k + M·j] = Σ Y[k][l]·exp(−2πi·lk / n)·exp(−2πi·lj / L)
template <class T>
struct LinePlan {
  int length = 0;
  std::shared_ptr<const FftPlan<T>> folded;  // of length M
  // The k are taken L at a time, and exp(−2πi·lk / n) is the product of these two. All are interleaved.
  std::vector<T> groupTwiddles;  // for each group's first k, and each l
  std::vector<T> laneTwiddles;   // for each l, and each k under L
  std::vector<T> roots;          // exp(−2πi·q / L)
  std::vector<T> realTwiddles;   // as in FftPlan

  size_t weight() const { return static_cast<size_t>(length) / 2 + folded->weight(); }
};

// Whether a signal of this length folds into whole vectors.
template <class T>
bool foldsIntoLanes(Domain domain, int length);

// As `transform`, for such signals, one in each row. `to` may be `from`.
template <class T>
void transformLines(Domain domain, Direction direction, int length, PlaneView<const T> from, PlaneView<T> to,
                    const Context& context);

}  // namespace deblur
