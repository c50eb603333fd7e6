#include "runtime/pool.h"

#include <algorithm>
#include <chrono>
#include <exception>
#include <system_error>
#include <thread>

#if defined(__linux__)
#include <sched.h>
#include <sys/resource.h>
#endif

namespace deblur {
namespace {

int countCores() {
#if defined(__linux__)
  cpu_set_t allowed;
  if (sched_getaffinity(0, sizeof allowed, &allowed) == 0) return std::max(1, CPU_COUNT(&allowed));
#endif
  return static_cast<int>(std::max(1U, std::thread::hardware_concurrency()));
}

void setOwnNiceness([[maybe_unused]] int niceness) {
#if defined(__linux__)
  setpriority(PRIO_PROCESS, 0, niceness);
#endif
}

// Threads beyond the number of cores, so that a short job need not wait for long ones to end.
constexpr int spareThreads = 2;

// Waking a thread takes as long as a small loop does, and loops come in runs. So a thread looks out for this long
// before it sleeps, giving way to any other.
constexpr std::chrono::microseconds patience{150};

template <class Test>
bool lookOutFor(const Test& test) {
  if (test()) return true;
  const auto end = std::chrono::steady_clock::now() + patience;
  for (; std::chrono::steady_clock::now() < end; std::this_thread::yield()) {
    if (test()) return true;
  }
  return false;
}

void lockAwake(std::unique_lock<std::mutex>& lock) {
  if (!lookOutFor([&] { return lock.try_lock(); })) lock.lock();
}

}  // namespace

void prepareThreadToThrow() { [[maybe_unused]] const volatile int inFlight = std::uncaught_exceptions(); }

struct Pool::Loop {
  const std::function<void(size_t)>& body;
  size_t count;
  int maxHelpers;
  size_t next = 0;
  std::atomic<int> helpers = 0;
  std::exception_ptr error = nullptr;
};

// Never destroyed: jobs may still be running while the process exits.
Pool& Pool::shared() {
  static auto* const instance = new Pool;
  return *instance;
}

Pool::Pool() : cores_(countCores()) {}

void Pool::lowerPriority() {
#if defined(__linux__)
  // At ten steps apart, the kernel gives a thread about a ninth of the other's time.
  constexpr int steps = 10;
  const std::lock_guard lock(mutex_);
  niceness_ = getpriority(PRIO_PROCESS, 0) + steps;
#endif
}

void Pool::submit(std::function<void()> job) {
  const std::lock_guard lock(mutex_);
  wake(static_cast<int>(jobs_.size()) + 1);
  jobs_.push_back(std::move(job));
}

void Pool::forEach(size_t count, int helpers, const std::function<void(size_t)>& body) {
  Loop loop{body, count, helpers};
  std::unique_lock lock(mutex_, std::defer_lock);
  lockAwake(lock);
  wake(helpers);
  loops_.push_back(&loop);
  runItems(loop, lock, false);
  loops_.erase(std::find(loops_.begin(), loops_.end(), &loop));
  lock.unlock();
  const auto isAlone = [&] { return loop.helpers == 0; };
  if (!lookOutFor(isAlone)) {
    lock.lock();
    helperLeft_.wait(lock, isAlone);
  }
  if (loop.error) std::rethrow_exception(loop.error);
}

// Threads are started when first needed. The caller holds the lock.
void Pool::wake(int wanted) {
  try {
    while (threads_ - busy_ < wanted && threads_ < cores_ + spareThreads) {
      std::thread([this] { work(); }).detach();
      ++threads_;
    }
  } catch (const std::system_error&) {
    if (threads_ == 0) throw;
  }
  ++arrivals_;
  for (int i = lookingOut_; i < std::min(wanted, threads_); ++i) workArrived_.notify_one();
}

Pool::Loop* Pool::loopToHelp() const {
  if (busy_ >= cores_) return nullptr;
  for (Loop* loop : loops_) {
    if (loop->next < loop->count && loop->helpers < loop->maxHelpers) return loop;
  }
  return nullptr;
}

void Pool::work() {
  prepareThreadToThrow();
  std::unique_lock lock(mutex_);
  for (bool hasHelped = false, isLowered = false;;) {
    if (niceness_ && !isLowered) {
      setOwnNiceness(*niceness_);
      isLowered = true;
    }
    if (!jobs_.empty()) {
      std::function<void()> job = std::move(jobs_.front());
      jobs_.pop_front();
      ++busy_;
      lock.unlock();
      job();
      job = nullptr;
      lock.lock();
      --busy_;
    } else if (Loop* loop = loopToHelp()) {
      ++busy_;
      ++loop->helpers;
      runItems(*loop, lock, true);
      --loop->helpers;
      --busy_;
      helperLeft_.notify_all();
      hasHelped = true;
    } else if (hasHelped && busy_ + lookingOut_ < cores_) {
      const unsigned seen = arrivals_;
      ++lookingOut_;
      lock.unlock();
      hasHelped = lookOutFor([&] { return arrivals_ != seen; });
      lockAwake(lock);
      --lookingOut_;
    } else {
      hasHelped = false;
      workArrived_.wait(lock);
    }
  }
}

// A helper steps back between items as soon as other jobs want its core.
void Pool::runItems(Loop& loop, std::unique_lock<std::mutex>& lock, bool helping) {
  while (loop.next < loop.count && !(helping && (busy_ > cores_ || !jobs_.empty()))) {
    const size_t index = loop.next++;
    std::exception_ptr error;
    lock.unlock();
    try {
      loop.body(index);
    } catch (...) {
      error = std::current_exception();
    }
    lockAwake(lock);
    if (error) {
      if (!loop.error) loop.error = error;
      loop.next = loop.count;
    }
  }
}

}  // namespace deblur
