// Whittle's negative log-likelihood of power = level·shape + variance, less a constant, with the level fitted by a few
// rounds of weighted least squares. Everything is in multiples of the variance, and the last few bins are left out.
inline double whittleMisfit(const float* power, const float* shape, int size, double variance) {
  constexpr int rounds = 4;
  constexpr int group = 16;  // the same bins count on every level
  size -= size % group;
  const Floats one = Floats::all(1);
  const Floats scale = Floats::all(static_cast<float>(1 / variance));
  Floats level = Floats::all(0);
  for (int round = 0; round < rounds; ++round) {
    Floats excess = Floats::all(0);
    Floats norm = Floats::all(1e-37F);
    for (int i = 0; i < size; i += Floats::lanes) {
      const Floats form = Floats::load(shape + i);
      const Floats expected = mulAdd(level, form, one);
      const Floats weight = round == 0 ? one : form / expected / expected;
      excess = mulAdd(weight, Floats::load(power + i) * scale - one, excess);
      norm = mulAdd(weight, form, norm);
    }
    level = Floats::all(std::max(0.0F, sumOfLanes(excess) / sumOfLanes(norm)));
  }
  double total = size * std::log(variance);
  for (int start = 0; start < size; start += group) {
    float values[group];
    for (int i = 0; i < group; i += Floats::lanes) {
      const Floats expected = mulAdd(level, Floats::load(shape + start + i), one);
      total += sumOfLanes(Floats::load(power + start + i) * scale / expected);
      expected.store(values + i);
    }
    double product = 1;  // one logarithm serves the group
    for (const float value : values) product *= value;
    total += std::log(product);
  }
  return total;
}
