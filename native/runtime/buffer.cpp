#include "runtime/buffer.h"

#include <array>
#include <atomic>
#include <cmath>
#include <cstdint>
#include <mutex>

#if defined(__linux__)
#include <sys/mman.h>
#endif
#if defined(__GLIBC__)
#include <malloc.h>
#endif

// AddressSanitizer can only watch memory that comes from the allocator at its exact size and goes back to it.
#if defined(__SANITIZE_ADDRESS__)
#define DEBLUR_EXACT_BLOCKS 1
#elif defined(__has_feature)
#if __has_feature(address_sanitizer)
#define DEBLUR_EXACT_BLOCKS 1
#endif
#endif

namespace deblur {
namespace {

#if defined(DEBLUR_EXACT_BLOCKS)
constexpr bool reuseBlocks = false;
#else
constexpr bool reuseBlocks = true;
#endif

constexpr std::align_val_t cacheLine{64};
constexpr size_t hugePage = size_t{2} << 20;
constexpr size_t leastLargeBlock = size_t{128} << 10;
// What an idle process may keep. Enough for the workspace of a 16 MP transform in double.
constexpr size_t maxCachedBytes = size_t{160} << 20;
constexpr size_t maxCachedBlocks = 512;

std::atomic<size_t> usedBytes{0};
std::atomic<double> mostBytes{INFINITY};
std::atomic<size_t> mostCachedBytes{maxCachedBytes};

#if defined(__linux__)
// Large blocks bypass malloc, whose arenas would keep them after they leave the cache.
bool isMapped(size_t bytes) { return reuseBlocks && bytes >= leastLargeBlock; }
#endif

Block allocate(size_t bytes) {
#if defined(__linux__)
  if (isMapped(bytes)) {
    void* data = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (data == MAP_FAILED) throw std::bad_alloc();
    adviseHugePages(data, bytes);
    return {data, bytes};
  }
#endif
  return {::operator new(bytes, cacheLine), bytes};
}

void deallocate(Block block) {
#if defined(__linux__)
  if (isMapped(block.bytes)) {
    munmap(block.data, block.bytes);
    return;
  }
#endif
  ::operator delete(block.data, cacheLine);
}

// Rounds up by at most an eighth, so that near sizes share blocks.
size_t sizeClass(size_t bytes) {
  size_t step = 256;
  while (step * 16 < bytes) step *= 2;
  return (bytes / step + (bytes % step != 0 || bytes == 0 ? 1 : 0)) * step;
}

class BlockCache {
 public:
  // The smallest that will do, if it is not far too large. The tiles at a picture's edges are smaller than the rest.
  // Of small ones it is the latest, which is found at once and is still in the CPU's cache.
  Block take(size_t bytes) {
    const std::lock_guard lock(mutex_);
    size_t best = count_;
    for (size_t i = count_; i-- > 0;) {
      const size_t size = blocks_[i].bytes;
      if (size < bytes || size / 2 > bytes) continue;
      if (size == bytes || size < leastLargeBlock) return remove(i);
      if (best == count_ || size < blocks_[best].bytes) best = i;
    }
    return best < count_ ? remove(best) : Block{};
  }

  void put(Block block) {
    const std::lock_guard lock(mutex_);
    if (count_ == maxCachedBlocks) deallocate(remove(0));
    blocks_[count_++] = block;
    bytes_ += block.bytes;
    while (bytes_ > mostCachedBytes) deallocate(remove(0));
  }

  // Returns what is left.
  size_t shrinkTo(double most) {
    const std::lock_guard lock(mutex_);
    while (count_ > 0 && static_cast<double>(bytes_) > most) deallocate(remove(0));
    return bytes_;
  }

 private:
  Block remove(size_t index) {
    const Block block = blocks_[index];
    std::copy(blocks_.begin() + index + 1, blocks_.begin() + count_, blocks_.begin() + index);
    --count_;
    bytes_ -= block.bytes;
    return block;
  }

  std::mutex mutex_;
  std::array<Block, maxCachedBlocks> blocks_;  // oldest first
  size_t count_ = 0;
  size_t bytes_ = 0;
};

// Never destroyed: jobs may still be running while the process exits.
BlockCache& cache() {
  static auto* const instance = new BlockCache;
  return *instance;
}

}  // namespace

Block acquireBlock(size_t bytes) {
  const size_t rounded = reuseBlocks ? sizeClass(bytes) : bytes;
  Block block = reuseBlocks ? cache().take(rounded) : Block{};
  if (block.data == nullptr) {
    const double room = mostBytes - static_cast<double>(usedBytes + rounded);
    if (room < 0) throw std::bad_alloc();
    cache().shrinkTo(room);
    block = allocate(rounded);
  }
  usedBytes += block.bytes;
  return block;
}

void releaseBlock(Block block) noexcept {
  if (block.data == nullptr) return;
  usedBytes -= block.bytes;
  if (reuseBlocks && block.bytes <= mostCachedBytes) {
    cache().put(block);
  } else {
    deallocate(block);
  }
}

Workspace measureWorkspace(bool emptyCache) {
#if defined(__GLIBC__)
  if (emptyCache) malloc_trim(0);
#endif
  return {static_cast<double>(usedBytes), static_cast<double>(cache().shrinkTo(emptyCache ? 0 : INFINITY))};
}

void limitWorkspace(double most, double mostCached) {
  mostBytes = most;
  mostCachedBytes = static_cast<size_t>(std::clamp<double>(mostCached, 0, maxCachedBytes));
  cache().shrinkTo(static_cast<double>(mostCachedBytes));
}

void adviseHugePages([[maybe_unused]] void* data, [[maybe_unused]] size_t bytes) {
#if defined(MADV_HUGEPAGE)
  if (bytes < hugePage) return;
  constexpr size_t page = 4096;
  const size_t skip = (page - reinterpret_cast<uintptr_t>(data) % page) % page;
  madvise(static_cast<char*>(data) + skip, (bytes - skip) / page * page, MADV_HUGEPAGE);
  // The two ends get small pages all the same, and one call maps those faster than a fault for each.
  constexpr int populateWrite = 23;  // MADV_POPULATE_WRITE, which kernels before 5.14 refuse harmlessly
  char* const begin = static_cast<char*>(data) + skip;
  char* const end = begin + (bytes - skip) / page * page;
  const size_t head = (hugePage - reinterpret_cast<uintptr_t>(begin) % hugePage) % hugePage;
  const size_t tail = reinterpret_cast<uintptr_t>(end) % hugePage;
  if (bytes < 4 * hugePage) return;
  madvise(begin, head, populateWrite);
  madvise(end - tail, tail, populateWrite);
#endif
}

}  // namespace deblur
