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

// Floats may have any scale, so their factor may be beyond the range of a float.
template <class Sample, class T>
using FactorFor = std::conditional_t<std::is_integral_v<Sample>, T, double>;

template <class Sample, class T>
void readRow(const Sample* from, int step, int count, double scale, T* to) {
  const auto factor = static_cast<FactorFor<Sample, T>>(scale);
  if (step == 1) return readRun<1>(from, count, factor, to);
  if (step == 2) return readRun<2>(from, count, factor, to);
  if (step == 3) return readRun<3>(from, count, factor, to);
  readRun<4>(from, count, factor, to);
}

template <class Sample, class T>
void writeRow(const T* from, int step, int count, double scale, Sample* to) {
  const auto factor = static_cast<FactorFor<Sample, T>>(scale);
  if (step == 1) return writeRun<1>(from, count, factor, to);
  if (step == 2) return writeRun<2>(from, count, factor, to);
  if (step == 3) return writeRun<3>(from, count, factor, to);
  writeRun<4>(from, count, factor, to);
}

template <class Sample>
bool allFinite(const Sample* samples, size_t count) {
  int faults = 0;
  for (size_t i = 0; i < count; ++i) faults |= std::abs(samples[i]) <= std::numeric_limits<Sample>::max() ? 0 : 1;
  return faults == 0;
}
