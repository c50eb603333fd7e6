#pragma once

#include <string>
#include <vector>

#if defined(__x86_64__) || defined(_M_X64)
#define DEBLUR_X64 1
#elif defined(__aarch64__) || defined(_M_ARM64)
#define DEBLUR_ARM64 1
#elif defined(__wasm_simd128__)
#define DEBLUR_WASM 1
#define DEBLUR_ONLY_LEVEL wasm
#endif
// A build that will run on one CPU alone may define DEBLUR_ONLY_LEVEL as that CPU's level, and is then far quicker.

namespace deblur {

// An instruction set that the kernels are compiled for. `scalar` runs on any CPU.
enum class Level { scalar, sse2, avx2, avx512, neon, wasm };

const char* levelName(Level level);

// The levels that this CPU can run, slowest first.
std::vector<Level> supportedLevels();

// The level named by DEBLUR_SIMD, or else the fastest. Throws when the CPU lacks the one named.
Level activeLevel();

// How many values of `valueSize` bytes one vector holds.
int laneCount(Level level, size_t valueSize);

// Runs plain loops that lie outside a kernel source with AVX2's vectors, where there are such. It inlines all that
// `loops` calls, so no shared function is compiled for that target. Without FMA, the result is the baseline's.
#if defined(DEBLUR_X64) && defined(__GNUC__)
template <class Loops>
__attribute__((target("avx2"), flatten)) void runOnAvx2(const Loops& loops) {
  loops();
}

template <class Loops>
void vectorised(const Loops& loops) {
  activeLevel() == Level::avx2 || activeLevel() == Level::avx512 ? runOnAvx2(loops) : loops();
}
#else
template <class Loops>
void vectorised(const Loops& loops) {
  loops();
}
#endif

}  // namespace deblur
