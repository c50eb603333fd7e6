// A row of patches shares its transform down the columns, in both directions. Only the transform across is done for
// each patch.

#include "solvers/patch_rows.inl"

inline void transformDown(const float* ring, int top, ptrdiff_t length, float* out) {
  const Cosines cosines;
  for (ptrdiff_t j = 0; j < length; j += Floats::lanes) {
    Floats x[side];
    DEBLUR_UNROLL
    for (int i = 0; i < side; ++i) x[i] = Floats::load(ring + ((top + i) & 7) * length + j);
    cosines.forward(x);
    DEBLUR_UNROLL
    for (int i = 0; i < side; ++i) x[i].store(out + i * length + j);
  }
}

// Adds a row of patches into the ring of sums, whose last two rows start afresh. Weights are one row, the same for all.
template <bool weights>
void addDown(const float* in, int top, ptrdiff_t length, float* ring) {
  const Cosines cosines;
  for (ptrdiff_t j = 0; j < length; j += Floats::lanes) {
    Floats x[side];
    DEBLUR_UNROLL
    for (int i = 0; i < side; ++i) x[i] = Floats::load(in + (weights ? 0 : i * length) + j);
    if (!weights) cosines.inverse(x);
    DEBLUR_UNROLL
    for (int i = 0; i < side; ++i) {
      float* at = ring + ((top + i) & 7) * length + j;
      mulAdd(x[i], Floats::all(taper[i]), i < side - 2 ? Floats::load(at) : Floats::all(0)).store(at);
    }
  }
}

// Sums the pixels of overlapping patches along a row. A lane's patch overlaps those of the three lanes before it, and
// `carries` holds what reaches over from the vector before.
DEBLUR_INLINE void addAcross(const Floats (&x)[side], Floats (&carries)[side - 2], const int* places, float* out) {
  DEBLUR_UNROLL
  for (int parity = 0; parity < 2; ++parity) {
    Floats sum = x[side - 2 + parity] * Floats::all(taper[side - 2 + parity]);
    DEBLUR_UNROLL
    for (int i = side - 4 + parity; i >= 0; i -= 2) {
      const Floats moved = slide(carries[i], sum);
      carries[i] = sum;
      sum = mulAdd(x[i], Floats::all(taper[i]), moved);
    }
    sum.store(out + places[parity]);
  }
}

// The share of a coefficient that is kept rises with its square, from nothing to all at about twice the threshold.
DEBLUR_INLINE Floats keptShare(Floats coefficient, float sensitivity) {
  constexpr float deadZone = 0.125F;
  const Floats share = mulAdd(coefficient * coefficient, Floats::all(sensitivity), Floats::all(-deadZone));
  return min(max(share, Floats::all(0)), Floats::all(1));
}

// From the transforms down the columns to the sums across, for the patches that start at `phase` and every second
// pixel after it.
template <int colours>
void shrinkAcross(SplitRows& columns, const Bands (&sensitivity)[2], int phase, SplitRows& shrunk) {
  const Cosines cosines;
  const ptrdiff_t length = columns.length();
  int places[side];
  for (int i = 0; i < side; ++i) places[i] = columns.place(phase + i);
  Floats carries[colours * side + 1][side - 2] = {};
  const float* in = columns.row(0);
  float* out = shrunk.row(0);
  for (int left = columns.half() - 16; left > 0; left -= Floats::lanes, in += Floats::lanes, out += Floats::lanes) {
    Floats patches[colours * side][side];
    Floats kept = Floats::all(0);
    Floats x[side];
    for (int row = 0; row < colours * side; ++row) {
      const float* sensitivities = sensitivity[row < side ? 0 : 1].data() + ptrdiff_t{side} * (row % side);
      DEBLUR_UNROLL
      for (int i = 0; i < side; ++i) x[i] = Floats::load(in + row * length + places[i]);
      cosines.forward(x);
      Floats keptInRow = Floats::all(0);
      DEBLUR_UNROLL
      for (int u = 0; u < side; ++u) {
        const bool isMean = u == 0 && row % side == 0;
        const Floats share = isMean ? Floats::all(1) : keptShare(x[u], sensitivities[u]);
        keptInRow = mulAdd(share, share, keptInRow);
        patches[row][u] = x[u] * share;
      }
      kept = kept + keptInRow;
    }
    const Floats weight = Floats::all(1) / kept;
    for (int row = 0; row < colours * side; ++row) {
      DEBLUR_UNROLL
      for (int u = 0; u < side; ++u) x[u] = patches[row][u] * weight;
      cosines.inverse(x);
      addAcross(x, carries[row], places, out + row * length);
    }
    DEBLUR_UNROLL
    for (int i = 0; i < side; ++i) x[i] = weight;
    addAcross(x, carries[ptrdiff_t{colours} * side], places, out + length * colours * side);
  }
}

template <int colours>
void denoiseColours(const Noisy& noisy, const Bands& thresholds, int phaseX, int phaseY, int begin, int end,
                    const RowSink& sink, const Context& context) {
  // Differences of colour hold less detail than brightness does, so they are shrunk harder.
  constexpr float colourFactor = 2.5F;
  Bands sensitivity[2];
  for (size_t i = 0; i < thresholds.size(); ++i) {
    sensitivity[0][i] = 0.5F / thresholds[i];
    sensitivity[1][i] = sensitivity[0][i] / colourFactor;
  }
  const int width = noisy.width;
  SplitRows line(width, colours);
  SplitRows ring(width, colours * side);
  SplitRows columns(width, colours * side);
  SplitRows shrunk(width, colours * side + 1);
  SplitRows sums(width, (colours + 1) * side);
  const ptrdiff_t length = ring.length();

  const int first = begin - side + 1 + ((begin - side + 1 + phaseY) & 1);
  for (int top = first, loaded = first; top < end; top += 2) {
    context.check();
    for (; loaded < top + side; ++loaded) splitRow<colours>(noisy, loaded, line, ring);
    for (int c = 0; c < colours; ++c) transformDown(ring.row(c * side), top, length, columns.row(c * side));
    shrinkAcross<colours>(columns, sensitivity, (phaseX + ((top + phaseY) & 2) / 2) & 1, shrunk);
    for (int c = 0; c < colours; ++c) addDown<false>(shrunk.row(c * side), top, length, sums.row(c * side));
    addDown<true>(shrunk.row(colours * side), top, length, sums.row(colours * side));
    for (int y = std::max(top, begin); y < std::min(top + 2, end); ++y) {
      joinRow<colours>(sums, y, line);
      for (int c = 0; c < colours; ++c) sink(c, y, line.row(c) + side);
    }
  }
}

inline void denoiseRows(const Noisy& noisy, const Bands& thresholds, int phaseX, int phaseY, int begin, int end,
                        const RowSink& sink, const Context& context) {
  if (noisy.colours == 1) return denoiseColours<1>(noisy, thresholds, phaseX, phaseY, begin, end, sink, context);
  denoiseColours<3>(noisy, thresholds, phaseX, phaseY, begin, end, sink, context);
}
