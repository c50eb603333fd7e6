// `turns` has a cosine and a sine for each rotation.
inline void rotateStrip(double* strip, const RotationChain* chains, size_t count, const double* turns) {
  constexpr int vectors = std::min(8, stripRows / Doubles::lanes);
  for (int row = 0; row < stripRows; row += vectors * Doubles::lanes) {
    const double* turn = turns;
    for (const RotationChain* chain = chains; chain < chains + count; ++chain) {
      double* column = strip + static_cast<ptrdiff_t>(chain->last) * stripRows + row;
      Doubles carried[vectors];
      DEBLUR_UNROLL
      for (int v = 0; v < vectors; ++v) carried[v] = Doubles::load(column + v * Doubles::lanes);
      for (int x = chain->last; x > chain->first; --x, column -= stripRows, turn += 2) {
        const Doubles cosine = Doubles::all(turn[0]);
        const Doubles sine = Doubles::all(turn[1]);
        DEBLUR_UNROLL
        for (int v = 0; v < vectors; ++v) {
          const Doubles before = Doubles::load(column - stripRows + v * Doubles::lanes);
          mulAdd(cosine, carried[v], sine * before).store(column + v * Doubles::lanes);
          carried[v] = negMulAdd(sine, carried[v], cosine * before);
        }
      }
      DEBLUR_UNROLL
      for (int v = 0; v < vectors; ++v) carried[v].store(column + v * Doubles::lanes);
    }
  }
}
