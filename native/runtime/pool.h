#pragma once

#include <algorithm>
#include <atomic>
#include <condition_variable>
#include <cstddef>
#include <deque>
#include <functional>
#include <mutex>
#include <optional>
#include <vector>

namespace deblur {

// A thread's first exception allocates its state, and glibc ends the process if it cannot. So each thread does that
// at its start, and not when it has to report that memory has run out.
void prepareThreadToThrow();

// The threads that every job in the process shares. A job runs on one of them, and others help with its loops
// while there are cores to spare.
class Pool {
 public:
  static Pool& shared();

  int cores() const { return cores_; }

  // A container sees all of its host's cores, but is paused whenever it has used its share of their time.
  void limitCores(int most) { cores_ = std::clamp(most, 1, cores_.load()); }

  // From now on the threads run at a lower priority than the calling one, so that a server's event loop goes first when
  // every core is busy. Only on Linux is a priority a thread's own; elsewhere this does nothing.
  void lowerPriority();

  // Queues a job, which must not throw.
  void submit(std::function<void()> job);

  // Calls body(0) to body(count − 1) on the calling thread and up to `helpers` others. Rethrows the first exception.
  void forEach(size_t count, int helpers, const std::function<void(size_t)>& body);

 private:
  struct Loop;

  Pool();
  void wake(int wanted);
  void work();
  Loop* loopToHelp() const;
  void runItems(Loop& loop, std::unique_lock<std::mutex>& lock, bool helping);

  std::atomic<int> cores_;
  std::mutex mutex_;
  std::condition_variable workArrived_;
  std::condition_variable helperLeft_;
  std::deque<std::function<void()>> jobs_;
  std::vector<Loop*> loops_;
  std::optional<int> niceness_;  // what each thread is to take, before its next piece of work
  int threads_ = 0;
  int busy_ = 0;
  int lookingOut_ = 0;  // idle threads that are awake
  std::atomic<unsigned> arrivals_ = 0;
};

}  // namespace deblur
