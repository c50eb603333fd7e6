// Conversion between interleaved samples and planes. The step is a constant so that the loops vectorise.

template <int step, class Sample, class T, class Factor>
void readRun(const Sample* from, int count, Factor factor, T* to) {
  for (int x = 0; x < count; ++x) to[x] = static_cast<T>(static_cast<Factor>(from[ptrdiff_t{x} * step]) * factor);
}

template <int step, class Sample, class T, class Factor>
void writeRun(const T* from, int count, Factor factor, Sample* to) {
  constexpr auto highest = static_cast<Factor>(std::numeric_limits<Sample>::max());
  for (int x = 0; x < count; ++x) {
    Factor value = from[x] * factor;
    if constexpr (std::is_integral_v<Sample>) {
      value = value > 0 ? value : 0;
      value = value < highest ? value : highest;
      to[ptrdiff_t{x} * step] = static_cast<Sample>(static_cast<int>(value + Factor{0.5}));
    } else {
      value = value < -highest ? -highest : value;
      to[ptrdiff_t{x} * step] = static_cast<Sample>(value > highest ? highest : value);
    }
  }
}

template <class Sample, class T, class Factor>
void readSteps(const Sample* from, int step, int count, Factor factor, T* to) {
  if (step == 1) return readRun<1>(from, count, factor, to);
  if (step == 2) return readRun<2>(from, count, factor, to);
  if (step == 3) return readRun<3>(from, count, factor, to);
  readRun<4>(from, count, factor, to);
}

template <class Sample, class T, class Factor>
void writeSteps(const T* from, int step, int count, Factor factor, Sample* to) {
  if (step == 1) return writeRun<1>(from, count, factor, to);
  if (step == 2) return writeRun<2>(from, count, factor, to);
  if (step == 3) return writeRun<3>(from, count, factor, to);
  writeRun<4>(from, count, factor, to);
}

// Single precision is twice as fast, but floats may have any scale, and their factor may then be beyond its range.
template <class Sample, class T>
using FastFactor = std::conditional_t<std::is_same_v<Sample, double>, double, T>;

inline bool isModerate(double scale) { return std::abs(scale) > 1e-30 && std::abs(scale) < 1e30; }

template <class Sample, class T>
void readRow(const Sample* from, int step, int count, double scale, T* to) {
  if (!isModerate(scale)) return readSteps(from, step, count, scale, to);
  readSteps(from, step, count, static_cast<FastFactor<Sample, T>>(scale), to);
}

template <class Sample, class T>
void writeRow(const T* from, int step, int count, double scale, Sample* to) {
  if (!isModerate(scale)) return writeSteps(from, step, count, scale, to);
  writeSteps(from, step, count, static_cast<FastFactor<Sample, T>>(scale), to);
}

// Returns whether every value that it copied was finite.
template <class Sample>
bool copyFinite(const Sample* from, size_t count, Sample* to) {
  using V = Vec<Sample>;
  constexpr size_t ahead = 4096 / sizeof(Sample);  // the hardware does not prefetch across pages
  V faults = V::all(0);                            // x − x is 0, or NaN
  size_t i = 0;
  for (; i + V::lanes <= count; i += V::lanes) {
    prefetch(from + std::min(i + ahead, count - 1));
    const V values = V::load(from + i);
    values.store(to + i);
    faults = faults + (values - values);  // NOLINT(misc-redundant-expression)
  }
  std::copy(from + i, from + count, to + i);
  const V rest = loadFirst(to + i, static_cast<int>(count - i));
  return sumOfLanes(mulAdd(rest, V::all(0), faults)) == 0;
}
