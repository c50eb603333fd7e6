// A vector's worth of values less the first, and then `next`.
inline Floats rotated(const float* values, float next) {
  float moved[Floats::lanes];
  *std::copy(values + 1, values + Floats::lanes, moved) = next;
  return Floats::load(moved);
}

// Adds a row's gradients to their multipliers, and finds the share of the sum that shrinking keeps.
inline void shrinkGradients(const Channels& estimate, float threshold, Channels& across, Channels& down,
                            PlaneView<float> kept, float* sums, int y) {
  const int last = kept.width - 1;
  float* share = kept.row(y);
  std::fill_n(sums, kept.width, 1e-30F);
  for (size_t c = 0; c < estimate.size(); ++c) {
    const float* row = estimate[c].row(y);
    const float* below = estimate[c].row((y + 1) % kept.height);
    float* dx = across[c].row(y);
    float* dy = down[c].row(y);
    for (int x = 0; x < kept.width; x += Floats::lanes) {
      const Floats here = Floats::load(row + x);
      // The last pixel's neighbour is the first, around the window.
      const Floats right = x + Floats::lanes <= last ? Floats::load(row + x + 1) : rotated(row + x, row[0]);
      const Floats rest = Floats::all(1) - Floats::load(share + x);
      const Floats first = mulAdd(Floats::load(dx + x), rest, right - here);
      const Floats second = mulAdd(Floats::load(dy + x), rest, Floats::load(below + x) - here);
      first.store(dx + x);
      second.store(dy + x);
      mulAdd(first, first, mulAdd(second, second, Floats::load(sums + x))).store(sums + x);
    }
  }
  for (int x = 0; x < kept.width; x += Floats::lanes) {
    max(Floats::all(1) - Floats::all(threshold) / sqrt(Floats::load(sums + x)), Floats::all(0)).store(share + x);
  }
  // Opposite sides of the window are not neighbours in the scene, so the step between them is free.
  std::fill(share + (y == kept.height - 1 ? 0 : last), share + kept.width, 1.0F);
}

// A row of pull = scale·∇ᵀ(split variable − multipliers).
inline void pullOfGradients(PlaneView<const float> across, PlaneView<const float> down, PlaneView<const float> kept,
                            float scale, PlaneView<float> pull, int y) {
  const int last = kept.width - 1;
  const int up = (y + kept.height - 1) % kept.height;
  const Floats twice = Floats::all(2 * scale);
  const Floats less = Floats::all(-scale);
  Floats before = Floats::all(across.at(last, y) * (2 * scale * kept.at(last, y) - scale));
  for (int x = 0; x < kept.width; x += Floats::lanes) {
    const Floats factor = mulAdd(Floats::load(kept.row(y) + x), twice, less);
    const Floats above = Floats::load(down.row(up) + x) * mulAdd(Floats::load(kept.row(up) + x), twice, less);
    const Floats flow = Floats::load(across.row(y) + x) * factor;
    negMulAdd(Floats::load(down.row(y) + x), factor, slide(before, flow) - flow + above).store(pull.row(y) + x);
    before = flow;
  }
}

// Both steps for a band, a row at a time while it is in the cache. The pull of its first row is left to the caller,
// as it needs the row above.
inline void advanceBand(const Channels& estimate, float threshold, float scale, Channels& across, Channels& down,
                        PlaneView<float> kept, Channels& pull, int begin, int end) {
  Buffer<float> squares(kept.width);
  for (int y = begin; y < end; ++y) {
    shrinkGradients(estimate, threshold, across, down, kept, squares.data(), y);
    for (size_t c = 0; y > begin && c < pull.size(); ++c) pullOfGradients(across[c], down[c], kept, scale, pull[c], y);
  }
}
