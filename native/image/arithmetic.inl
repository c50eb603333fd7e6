template <class T>
void combineRows(T keep, PlaneView<T> to, T scale, PlaneView<const T> from, int begin, int end) {
  for (int y = begin; y < end; ++y) {
    T* out = to.row(y);
    const T* in = from.row(y);
    for (int x = 0; x < to.width; ++x) out[x] = keep * out[x] + scale * in[x];
  }
}

template <class T>
void addWeighted(PlaneView<const T> from, const T* columnWeights, const T* rowWeights, PlaneView<T> to) {
  for (int y = 0; y < from.height; ++y) {
    T* out = to.row(y);
    const T* in = from.row(y);
    const T weight = rowWeights[y];
    for (int x = 0; x < from.width; ++x) out[x] += weight * columnWeights[x] * in[x];
  }
}

template <class T>
double dot(const T* a, const T* b, int length) {
  using V = Vec<T>;
  constexpr int chains = 4;  // hides the latency of an addition
  // Short runs keep the rounding error of a sum of millions of terms small.
  constexpr int longestRun = 4096;
  if (length > longestRun) {
    const int half = length / 2;
    return dot(a, b, half) + dot(a + half, b + half, length - half);
  }
  V sums[chains] = {V::all(0), V::all(0), V::all(0), V::all(0)};
  int i = 0;
  for (; i + chains * V::lanes <= length; i += chains * V::lanes) {
    DEBLUR_UNROLL
    for (int chain = 0; chain < chains; ++chain) {
      const int at = i + chain * V::lanes;
      sums[chain] = mulAdd(V::load(a + at), V::load(b + at), sums[chain]);
    }
  }
  for (; i + V::lanes <= length; i += V::lanes) {
    sums[0] = mulAdd(V::load(a + i), V::load(b + i), sums[0]);
  }
  double sum = sumOfLanes((sums[0] + sums[1]) + (sums[2] + sums[3]));
  for (; i < length; ++i) sum += a[i] * b[i];
  return sum;
}
