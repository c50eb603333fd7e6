#include "fft/plan.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <list>
#include <mutex>
#include <new>

namespace deblur {
namespace {

// Appends exp(−2πi·numerator / denominator). Reducing the angle in integers keeps it exact for long transforms.
template <class T>
void appendRoot(std::vector<T>& values, int64_t numerator, int64_t denominator) {
  constexpr double quarterTurn = 1.57079632679489661923;
  const int64_t quarters = 4 * (numerator % denominator);
  const double angle = quarterTurn * static_cast<double>(quarters % denominator) / static_cast<double>(denominator);
  const double cycle[] = {std::cos(angle), -std::sin(angle), -std::cos(angle), std::sin(angle)};
  const int64_t quadrant = quarters / denominator;
  values.push_back(static_cast<T>(cycle[quadrant]));
  values.push_back(static_cast<T>(cycle[(quadrant + 1) % 4]));
}

// As few passes as possible, the widest first, where the data is furthest from the core. Empty if a prime is too large.
std::vector<int> chooseRadices(int length) {
  std::vector<int> radices;
  int twos = 0;
  for (; length % 2 == 0; length /= 2) ++twos;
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

template <class T>
class PlanCache {
 public:
  using Plan = std::shared_ptr<const FftPlan<T>>;

  Plan find(int length) {
    const std::lock_guard lock(mutex_);
    const auto found = std::find_if(plans_.begin(), plans_.end(), [&](const Plan& p) { return p->length == length; });
    if (found == plans_.end()) return nullptr;
    plans_.splice(plans_.begin(), plans_, found);
    return plans_.front();
  }

  void add(const Plan& plan) {
    if (weight(plan) > maxWeight) return;
    const std::lock_guard lock(mutex_);
    plans_.push_front(plan);
    weight_ += weight(plan);
    for (; plans_.size() > maxPlans || weight_ > maxWeight; plans_.pop_back()) weight_ -= weight(plans_.back());
  }

 private:
  // A plan takes about 32 bytes in double for each unit of weight, so the cache stays near 128 MB at the most.
  static constexpr size_t maxWeight = size_t{1} << 22;
  static constexpr size_t maxPlans = 64;
  static size_t weight(const Plan& plan) { return static_cast<size_t>(plan->length) + plan->scratchLength(); }

  std::mutex mutex_;
  std::list<Plan> plans_;  // latest first
  size_t weight_ = 0;
};

}  // namespace

template <class T>
std::shared_ptr<const FftPlan<T>> fftPlan(int length) {
  static auto* const cache = new PlanCache<T>;  // never destroyed: jobs may still be running while the process exits
  auto plan = cache->find(length);
  if (!plan) {
    plan = makePlan<T>(length);
    cache->add(plan);
  }
  return plan;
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
