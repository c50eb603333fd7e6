#pragma once

#include <algorithm>
#include <atomic>
#include <cmath>
#include <cstddef>
#include <exception>
#include <functional>

#include "runtime/operation.h"
#include "runtime/pool.h"

namespace deblur {

struct Cancelled : std::exception {
  const char* what() const noexcept override { return "The job was cancelled"; }
};

// What connects a running job to whoever started it.
struct JobControl {
  std::atomic<bool> cancelled{false};
  double memory = INFINITY;                // the bytes of workspace that tiles should keep to
  std::function<void(double)> onProgress;  // called from any of the job's threads
};

// Threads, cancellation and progress for one job. Cheap to copy.
//
// Results must not depend on the number of threads: split work by the data's size alone, and add partial sums in
// the order of their index.
class Context {
 public:
  explicit Context(int threads = 1, JobControl* control = nullptr) : threads_(threads), control_(control) {}

  int threads() const { return threads_; }

  double memory() const { return control_ != nullptr ? control_->memory : INFINITY; }

  // Throws Cancelled once the job has been cancelled. Long loops call it at least every few milliseconds.
  void check() const {
    if (control_ != nullptr && control_->cancelled.load(std::memory_order_relaxed)) throw Cancelled();
  }

  // Reports how much of the work, from 0 to 1, is done, and checks for cancellation.
  void progress(double fraction) const {
    check();
    if (control_ != nullptr && control_->onProgress && to_ > from_) {
      control_->onProgress(from_ + fraction * (to_ - from_));
    }
  }

  // The context of a step that covers `from` to `to` of this one's progress.
  Context part(double from, double to) const {
    Context step = *this;
    step.from_ = from_ + from * (to_ - from_);
    step.to_ = from_ + to * (to_ - from_);
    return step;
  }

  // The context for work inside a parallel loop: one thread, and no progress of its own.
  Context serial() const { return Context(1, control_).part(0, 0); }

  // Calls body(index) for each index under `count`, in parallel, checking for cancellation before each.
  template <class Body>
  void forEach(size_t count, const Body& body) const {
    const auto item = [&](size_t index) {
      check();
      body(index);
    };
    if (threads_ > 1 && count > 1) {
      Pool::shared().forEach(count, static_cast<int>(std::min<size_t>(threads_, count)) - 1, std::cref(item));
    } else {
      for (size_t index = 0; index < count; ++index) item(index);
    }
  }

  // Calls body(begin, end) over pieces of [0, count) that are `grain` long, in parallel.
  template <class Body>
  void forRanges(int count, int grain, const Body& body) const {
    forEach((static_cast<size_t>(count) + grain - 1) / grain, [&](size_t piece) {
      const int begin = static_cast<int>(piece) * grain;
      body(begin, begin + std::min(grain, count - begin));
    });
  }

  // Calls body(begin, end) over bands of a picture's rows, each large enough to be worth handing to a thread.
  template <class Body>
  void forRows(int width, int height, const Body& body) const {
    constexpr int samplesPerBand = 1 << 15;
    forRanges(height, std::max(1, samplesPerBand / std::max(1, width)), body);
  }

 private:
  int threads_;
  JobControl* control_;
  double from_ = 0;
  double to_ = 1;
};

}  // namespace deblur
