// A symmetric filter along rows and down columns. Both read past `count`, to the end of a block of vectors.

// `from` has `reach` pixels of `step` samples before its start and after its end. The wait for memory is spent
// here too: `upcoming`, of `count` times `sampleBytes`, is the row that will be read next.
template <class T>
void filterAlong(const T* from, ptrdiff_t count, int step, const T* taps, int reach, T* to, const char* upcoming,
                 int sampleBytes) {
  using V = Vec<T>;
  for (ptrdiff_t x = 0; x < count; x += filterBlock * V::lanes) {
    const ptrdiff_t end = std::min(count, x + filterBlock * V::lanes) * sampleBytes;
    for (ptrdiff_t byte = (x * sampleBytes + 63) / 64 * 64; byte < end; byte += 64) prefetch(upcoming + byte);
    const T* centre = from + x;
    V sums[filterBlock];
    DEBLUR_UNROLL
    for (int i = 0; i < filterBlock; ++i) sums[i] = V::all(taps[0]) * V::load(centre + i * V::lanes);
    for (int offset = 1; offset <= reach; ++offset) {
      const V tap = V::all(taps[offset]);
      const T* left = centre - offset * step;
      const T* right = centre + offset * step;
      DEBLUR_UNROLL
      for (int i = 0; i < filterBlock; ++i) {
        sums[i] = mulAdd(tap, V::load(left + i * V::lanes) + V::load(right + i * V::lanes), sums[i]);
      }
    }
    DEBLUR_UNROLL
    for (int i = 0; i < filterBlock; ++i) sums[i].store(to + x + i * V::lanes);
  }
}

// Makes `filterBlock` rows at once, so that each value loaded serves them all. `rows` is valid from −reach to
// reach + filterBlock − 1. The sums are multiplied by `headroom`, and kept finite and at most `highest`.
template <class T>
void filterDown(const T* const* rows, ptrdiff_t count, const T* taps, int reach, T highest, T* const* to) {
  using V = Vec<T>;
  constexpr T lowest = std::numeric_limits<T>::lowest();
  for (ptrdiff_t x = 0; x < count; x += V::lanes) {
    V above[filterBlock];
    V below[filterBlock];
    V sums[filterBlock];
    DEBLUR_UNROLL
    for (int i = 0; i < filterBlock; ++i) {
      above[i] = below[i] = V::load(rows[i] + x);
      sums[i] = V::all(taps[0]) * above[i];
    }
    for (int offset = 1; offset <= reach; ++offset) {
      DEBLUR_UNROLL
      for (int i = 1; i < filterBlock; ++i) {
        above[filterBlock - i] = above[filterBlock - i - 1];
        below[i - 1] = below[i];
      }
      above[0] = V::load(rows[-offset] + x);
      below[filterBlock - 1] = V::load(rows[filterBlock - 1 + offset] + x);
      const V tap = V::all(taps[offset]);
      DEBLUR_UNROLL
      for (int i = 0; i < filterBlock; ++i) sums[i] = mulAdd(tap, above[i] + below[i], sums[i]);
    }
    DEBLUR_UNROLL
    for (int i = 0; i < filterBlock; ++i) {
      const V value = min(max(sums[i] * V::all(headroom), V::all(lowest)), V::all(highest));
      if (x + V::lanes <= count) {
        value.store(to[i] + x);
      } else {
        storeFirst(value, to[i] + x, static_cast<int>(count - x));
      }
    }
  }
}
