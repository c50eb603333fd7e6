inline void shrinkGradients(const Channels& estimate, float threshold, Channels& across, Channels& down,
                            PlaneView<float> kept, int begin, int end) {
  const int last = kept.width - 1;
  Buffer<float> squares(kept.width);
  for (int y = begin; y < end; ++y) {
    float* share = kept.row(y);
    float* sums = squares.data();
    squares.fill(1e-30F);
    for (size_t c = 0; c < estimate.size(); ++c) {
      const float* row = estimate[c].row(y);
      const float* below = estimate[c].row((y + 1) % kept.height);
      float* dx = across[c].row(y);
      float* dy = down[c].row(y);
      for (int x = 0; x < last; ++x) dx[x] = dx[x] * (1 - share[x]) + row[x + 1] - row[x];
      dx[last] = dx[last] * (1 - share[last]) + row[0] - row[last];
      for (int x = 0; x <= last; ++x) dy[x] = dy[x] * (1 - share[x]) + below[x] - row[x];
      for (int x = 0; x <= last; ++x) sums[x] += dx[x] * dx[x] + dy[x] * dy[x];
    }
    for (int x = 0; x <= last; ++x) {
      const float rest = 1 - threshold / std::sqrt(sums[x]);
      share[x] = rest > 0 ? rest : 0;
    }
  }
}

// pull = scale·∇ᵀ(split variable − multipliers).
inline void pullOfGradients(PlaneView<const float> across, PlaneView<const float> down, PlaneView<const float> kept,
                            float scale, PlaneView<float> pull, int begin, int end) {
  const int last = kept.width - 1;
  for (int y = begin; y < end; ++y) {
    const int up = (y + kept.height - 1) % kept.height;
    const float* dx = across.row(y);
    const float* dy = down.row(y);
    const float* dyAbove = down.row(up);
    const float* share = kept.row(y);
    const float* shareAbove = kept.row(up);
    float* out = pull.row(y);
    const auto at = [&](int x, int left) {
      return scale * (dx[left] * (2 * share[left] - 1) + dyAbove[x] * (2 * shareAbove[x] - 1) -
                      (dx[x] + dy[x]) * (2 * share[x] - 1));
    };
    out[0] = at(0, last);
    for (int x = 1; x <= last; ++x) out[x] = at(x, x - 1);
  }
}
