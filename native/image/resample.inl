// A cache line at a time, to which rows are padded.
template <class T>
void addScaled(const T* from, T factor, int count, T* to) {
  using V = Vec<T>;
  constexpr int line = 64 / sizeof(T);
  for (const T* end = from + count; from < end; from += line, to += line) {
    DEBLUR_UNROLL
    for (int x = 0; x < line; x += V::lanes) mulAdd(V::all(factor), V::load(from + x), V::load(to + x)).store(to + x);
  }
}

// to[i] is the product of row i of `taps` with the values from from[starts[i]] on, to the end of a vector.
template <class T>
void weighRuns(const T* from, const int* starts, PlaneView<const T> taps, T* to) {
  using V = Vec<T>;
  for (int i = 0; i < taps.height; ++i) {
    const T* values = from + starts[i];
    const T* weights = taps.row(i);
    V sum = V::all(0);
    for (int x = 0; x < taps.width; x += V::lanes) sum = mulAdd(V::load(weights + x), V::load(values + x), sum);
    to[i] = sumOfLanes(sum);
  }
}
