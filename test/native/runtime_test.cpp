#include <thread>

#include "check.h"
#include "runtime/context.h"

using namespace deblur;

TEST(concurrentLoopsVisitEachIndexOnce) {
  std::vector<std::vector<int>> visits(4, std::vector<int>(5000));
  std::vector<std::thread> callers;
  callers.reserve(visits.size());
  for (std::vector<int>& counts : visits) {
    callers.emplace_back([&counts] { Context(3).forEach(counts.size(), [&](size_t i) { ++counts[i]; }); });
  }
  for (std::thread& caller : callers) caller.join();
  for (const std::vector<int>& counts : visits) CHECK(std::count(counts.begin(), counts.end(), 1) == 5000);
}

TEST(cancellingStopsALoop) {
  JobControl control;
  std::atomic<int> visited{0};
  bool threw = false;
  try {
    Context(2, &control).forEach(100000, [&](size_t) {
      if (++visited >= 10) control.cancelled = true;
    });
  } catch (const Cancelled&) {
    threw = true;
  }
  CHECK(threw);
  CHECK(visited < 100);
}

TEST(partsMapProgressIntoTheWhole) {
  JobControl control;
  double seen = -1;
  control.onProgress = [&](double fraction) { seen = fraction; };
  Context(1, &control).part(0.5, 1).part(0, 0.5).progress(0.5);
  CHECK(seen == 0.625);
  Context(1, &control).serial().progress(1);
  CHECK(seen == 0.625);
}
