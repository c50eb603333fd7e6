// Runs every test, or those whose name contains the first argument, on the level that DEBLUR_SIMD names.

#include <cstdio>
#include <cstring>

#include "check.h"
#include "simd/level.h"

int main(int count, char** arguments) {
  constexpr int skipped = 77;
  try {
    std::printf("level %s\n", deblur::levelName(deblur::activeLevel()));
  } catch (const std::exception& error) {
    std::printf("%s\n", error.what());
    return skipped;
  }
  int passed = 0;
  int failed = 0;
  for (const auto& [name, run] : deblur::test::registry()) {
    if (count > 1 && std::strstr(name, arguments[1]) == nullptr) continue;
    try {
      run();
      ++passed;
    } catch (const std::exception& error) {
      std::printf("FAILED %s: %s\n", name, error.what());
      ++failed;
    }
  }
  std::printf("%d passed, %d failed\n", passed, failed);
  return failed == 0 && passed > 0 ? 0 : 1;
}
