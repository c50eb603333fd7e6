#pragma once

#include <string>
#include <vector>

#if defined(__x86_64__) || defined(_M_X64)
#define DEBLUR_X64 1
#elif defined(__aarch64__) || defined(_M_ARM64)
#define DEBLUR_ARM64 1
#endif

namespace deblur {

// An instruction set that the kernels are compiled for. `scalar` runs on any CPU.
enum class Level { scalar, sse2, avx2, avx512, neon };

const char* levelName(Level level);

// The levels that this CPU can run, slowest first.
std::vector<Level> supportedLevels();

// The level named by DEBLUR_SIMD, or else the fastest. Throws when the CPU lacks the one named.
Level activeLevel();

// How many values of `valueSize` bytes one vector holds.
int laneCount(Level level, size_t valueSize);

}  // namespace deblur
