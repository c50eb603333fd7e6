// A vector's worth of values less the first, and then `next`.
inline Floats rotated(const float* values, float next) {
  float moved[Floats::lanes];
  *std::copy(values + 1, values + Floats::lanes, moved) = next;
  return Floats::load(moved);
}

// Adds a row's gradients to their multipliers, and finds the share of the sum that shrinking keeps.
inline void shrinkGradients(const Channels& estimate, Pace pace, const SplitGradient& split, float* sums, int y) {
  const Floats relaxation = Floats::all(pace.relaxation);
  const PlaneView<float> kept = split.kept;
  const int last = kept.width - 1;
  float* share = kept.row(y);
  std::fill_n(sums, kept.width, 1e-30F);
  for (size_t c = 0; c < estimate.size(); ++c) {
    const float* row = estimate[c].row(y);
    const float* below = estimate[c].row(split.below(y, 1));
    float* dx = split.across[c].row(y);
    float* dy = split.down[c].row(y);
    for (int x = 0; x < kept.width; x += Floats::lanes) {
      const Floats here = Floats::load(row + x);
      // The last pixel's neighbour is the first, around the window.
      const Floats right = x + Floats::lanes <= last ? Floats::load(row + x + 1) : rotated(row + x, row[0]);
      const Floats rest = negMulAdd(relaxation, Floats::load(share + x), Floats::all(1));
      const Floats first = mulAdd(Floats::load(dx + x), rest, relaxation * (right - here));
      const Floats second = mulAdd(Floats::load(dy + x), rest, relaxation * (Floats::load(below + x) - here));
      first.store(dx + x);
      second.store(dy + x);
      mulAdd(first, first, mulAdd(second, second, Floats::load(sums + x))).store(sums + x);
    }
    if (split.deep.empty()) continue;
    const float* behind = estimate[c].row(split.behind(y, 1));
    float* dz = split.deep[c].row(y);
    for (int x = 0; x < kept.width; ++x) {
      dz[x] = dz[x] * (1 - pace.relaxation * share[x]) + pace.relaxation * (behind[x] - row[x]);
      sums[x] += dz[x] * dz[x];
    }
  }
  for (int x = 0; x < kept.width; x += Floats::lanes) {
    max(Floats::all(1) - Floats::all(pace.threshold) / sqrt(Floats::load(sums + x)), Floats::all(0)).store(share + x);
  }
  // Opposite sides of the window are not neighbours in the scene, so the step between them is free.
  const bool isLast = split.below(y, 1) <= y || split.behind(y, 1) < y;
  std::fill(share + (isLast ? 0 : last), share + kept.width, 1.0F);
}

inline void pullWithinSlice(PlaneView<const float> across, PlaneView<const float> down, PlaneView<const float> kept,
                            float scale, PlaneView<float> pull, int y, int up) {
  const int last = kept.width - 1;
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

// A row of pull = scale·∇ᵀ(split variable − multipliers).
inline void pullOfGradients(const SplitGradient& split, float scale, Channels& pull, int y) {
  for (size_t c = 0; c < pull.size(); ++c) {
    pullWithinSlice(split.across[c], split.down[c], split.kept, scale, pull[c], y, split.below(y, -1));
    if (split.deep.empty()) continue;
    const auto flow = [&](int x, int row) { return split.deep[c].at(x, row) * (2 * split.kept.at(x, row) - 1); };
    const int before = split.behind(y, -1);
    for (int x = 0; x < split.kept.width; ++x) pull[c].at(x, y) += scale * (flow(x, before) - flow(x, y));
  }
}

// Shrinks a band. With `pull` it sets that too, a row at a time while it is in the cache, but for the first row.
inline void advanceBand(const Channels& estimate, Pace pace, float scale, const SplitGradient& split, Channels* pull,
                        int begin, int end) {
  Buffer<float> squares(split.kept.width);
  for (int y = begin; y < end; ++y) {
    shrinkGradients(estimate, pace, split, squares.data(), y);
    if (pull != nullptr && y > begin) pullOfGradients(split, scale, *pull, y);
  }
}
