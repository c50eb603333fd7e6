// A running maximum for each position in a group of 64, so that the loop vectorises. The group holds whole pixels
// when there is alpha, which is then left out at the end.
template <class Sample>
double largestMagnitude(const Sample* samples, size_t count, int alphaEvery) {
  constexpr size_t group = 64;
  Sample largest[group] = {};
  const auto include = [&](size_t start, size_t length) {
    for (size_t i = 0; i < length; ++i) {
      Sample value = samples[start + i];
      if constexpr (std::is_floating_point_v<Sample>) value = std::abs(value);
      largest[i] = value > largest[i] ? value : largest[i];
    }
  };
  size_t start = 0;
  for (; start + group <= count; start += group) include(start, group);
  include(start, count - start);
  double result = 0;
  for (size_t i = 0; i < group; ++i) {
    if (alphaEvery == 0 || (i + 1) % alphaEvery != 0) result = std::max<double>(result, largest[i]);
  }
  return result;
}
