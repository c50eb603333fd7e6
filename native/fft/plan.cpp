#include "fft/plan.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <new>

#include "fft/tables.h"

namespace deblur {
namespace {

// As few passes as possible, the widest first, where the data is furthest from the core. Empty if a prime is too large.
std::vector<int> chooseRadices(int length) {
  std::vector<int> radices;
  int twos = 0;
  for (; length % 2 == 0; length /= 2) ++twos;
  // What the eights leave over joins a three each, if there are enough.
  for (; twos % 3 != 0 && length % (twos % 3 == 1 ? 3 : 9) == 0; --twos, length /= 3) radices.push_back(6);
  for (; twos >= 3 && twos != 4; twos -= 3) radices.push_back(8);
  for (; twos >= 2; twos -= 2) radices.push_back(4);
  if (twos == 1) radices.push_back(2);
  for (int prime = 3; prime <= maxRadix; prime += 2) {
    for (; length % prime == 0; length /= prime) radices.push_back(prime);
  }
  std::sort(radices.rbegin(), radices.rend());
  return length == 1 ? radices : std::vector<int>{};
}

template <class T>
void addStages(FftPlan<T>& plan, const std::vector<int>& radices) {
  int block = plan.length;
  for (const int radix : radices) {
    FftStage<T> stage{radix, block / radix, {}, {}};
    for (int j = 0; j < stage.span; ++j) {
      for (int q = 1; q < radix; ++q) appendRoot(stage.twiddles, int64_t{j} * q, block);
    }
    for (int q = 0; q < radix; ++q) appendRoot(stage.roots, q, radix);
    block = stage.span;
    plan.stages.push_back(std::move(stage));
  }
  for (int k = 0; k < plan.length; ++k) {
    int rest = k;
    plan.position[k] = 0;
    for (const FftStage<T>& stage : plan.stages) {
      plan.position[k] += rest % stage.radix * stage.span;
      rest /= stage.radix;
    }
  }
}

template <class T>
void addChirp(FftPlan<T>& plan) {
  const int64_t length = plan.length;
  if (length > 1 << 29) throw std::bad_alloc();
  const int paddedLength = fastLength(2 * plan.length - 1, 4);
  plan.padded = fftPlan<T>(paddedLength);
  std::vector<double> chirp;
  for (int64_t k = 0; k < length; ++k) appendRoot(chirp, k * k, 2 * length);
  plan.chirp.assign(chirp.begin(), chirp.end());

  std::vector<double> kernel(2 * static_cast<size_t>(paddedLength));
  for (int64_t k = 0; k < length; ++k) {
    for (const int64_t at : {k, (paddedLength - k) % paddedLength}) {
      kernel[2 * at] = chirp[2 * k] / paddedLength;
      kernel[2 * at + 1] = -chirp[2 * k + 1] / paddedLength;
    }
  }
  transformLanes<double>(Level::scalar, *fftPlan<double>(paddedLength), Direction::forward, kernel.data(), nullptr,
                         Context());
  plan.chirpSpectrum.assign(kernel.begin(), kernel.end());
}

template <class T>
std::shared_ptr<const FftPlan<T>> makePlan(int length) {
  auto plan = std::make_shared<FftPlan<T>>();
  plan->length = length;
  plan->position.resize(static_cast<size_t>(length) + 1);
  for (int k = 0; k <= length; ++k) plan->position[k] = k;
  for (int k = 0; k <= length / 2; ++k) appendRoot(plan->realTwiddles, k, int64_t{2} * length);
  const std::vector<int> radices = chooseRadices(length);
  if (!radices.empty()) {
    addStages(*plan, radices);
  } else if (length > 1) {
    addChirp(*plan);
  }
  return plan;
}

}  // namespace

template <class T>
std::shared_ptr<const FftPlan<T>> fftPlan(int length) {
  return PlanCache<FftPlan<T>>::get(length, makePlan<T>);
}

int fastLength(int size, int multiple) {
  const int64_t least = (int64_t{size} + multiple - 1) / multiple;
  int64_t best = INT64_MAX;
  for (int64_t fives = 1; fives < 5 * least; fives *= 5) {
    for (int64_t odd = fives; odd < 5 * least; odd *= 3) {
      int64_t candidate = odd;
      while (candidate < least) candidate *= 2;
      best = std::min(best, candidate);
    }
  }
  return static_cast<int>(best * multiple);
}

template std::shared_ptr<const FftPlan<float>> fftPlan(int);
template std::shared_ptr<const FftPlan<double>> fftPlan(int);

}  // namespace deblur
