#include "fft/line.h"

#include "fft/butterflies.h"
#include "fft/tables.h"

#define DEBLUR_KERNELS "fft/line.inl"
#include "simd/each_level.h"

namespace deblur {
namespace {

template <class T>
std::shared_ptr<const LinePlan<T>> makeLinePlan(int length) {
  const int lanes = laneCount(activeLevel(), sizeof(T));
  const int rows = length / lanes;
  auto plan = std::make_shared<LinePlan<T>>();
  plan->length = length;
  plan->folded = fftPlan<T>(rows);
  for (int next = 0; next < rows; next += lanes) {
    for (int l = 0; l < lanes; ++l) appendRoot(plan->groupTwiddles, int64_t{l} * std::min(next, rows - lanes), length);
  }
  for (int l = 0; l < lanes; ++l) {
    appendRoot(plan->roots, l, lanes);
    for (int k = 0; k < lanes; ++k) appendRoot(plan->laneTwiddles, int64_t{l} * k, length);
  }
  for (int k = 0; k <= length / 2; ++k) appendRoot(plan->realTwiddles, k, int64_t{2} * length);
  return plan;
}

// The inverse is the forward transform with real and imaginary parts exchanged.
template <bool inverse, class T>
void transformFolded(const LinePlan<T>& plan, const T* from, T scale, T* to, Buffer<T>& values,
                     const Context& context) {
  const FftPlan<T>& folded = *plan.folded;
  const size_t block = size_t{2} * plan.length / folded.length;
  DEBLUR_CALL(foldLine<inverse>(from, folded.length, values.data()));
  transformLanes(activeLevel(), folded, Direction::forward, values.data(), values.data() + block * folded.length,
                 context);
  DEBLUR_CALL(unfoldLine<inverse>(plan, values.data(), scale, to));
}

// As convertReal in layout.inl, on interleaved values in their natural order.
template <bool pack, class T>
void convertRealLine(const LinePlan<T>& plan, const T* from, T* to) {
  const ptrdiff_t last = ptrdiff_t{2} * plan.length;
  const T first = from[0];
  const T second = from[pack ? last : 1];
  const int lanes = laneCount(activeLevel(), sizeof(T));
  // Vectors from both ends, as far as they do not meet.
  const int whole = 1 + (plan.length - 1) / 2 / lanes * lanes;
  DEBLUR_CALL(convertPairs<pack>(plan, from, 1, whole, to));
  scalar::convertPairs<pack>(plan, from, whole, plan.length / 2 + 1, to);
  to[0] = first + second;
  to[pack ? 1 : last] = first - second;
  if (!pack) to[1] = to[last + 1] = 0;
}

}  // namespace

template <class T>
bool foldsIntoLanes(Domain domain, int length) {
  const int lanes = laneCount(activeLevel(), sizeof(T));
  const int step = domain == Domain::real ? 2 * lanes : lanes;
  return lanes > 1 && length % step == 0 && length / step >= lanes;
}

template <class T>
void transformLines(Domain domain, Direction direction, int length, PlaneView<const T> from, PlaneView<T> to,
                    const Context& context) {
  const bool isReal = domain == Domain::real;
  const auto plan = PlanCache<LinePlan<T>>::get(isReal ? length / 2 : length, makeLinePlan<T>);
  const FftPlan<T>& folded = *plan->folded;
  context.forRows(length, from.height, [&](int begin, int end) {
    Buffer<T> values(size_t{2} * plan->length / folded.length * (folded.length + folded.scratchLength()));
    for (int y = begin; y < end; ++y) {
      T* const out = to.row(y);
      if (direction == Direction::forward) {
        transformFolded<false>(*plan, from.row(y), T{1}, out, values, context);
        if (isReal) convertRealLine<false>(*plan, out, out);
      } else {
        if (isReal) convertRealLine<true>(*plan, from.row(y), out);
        transformFolded<true>(*plan, isReal ? out : from.row(y), static_cast<T>(1.0 / length), out, values, context);
      }
    }
  });
}

template bool foldsIntoLanes<float>(Domain, int);
template bool foldsIntoLanes<double>(Domain, int);
template void transformLines(Domain, Direction, int, PlaneView<const float>, PlaneView<float>, const Context&);
template void transformLines(Domain, Direction, int, PlaneView<const double>, PlaneView<double>, const Context&);

}  // namespace deblur
