#include "solvers/cosine.inl"

constexpr int side = 8;

// Rows are held with their even pixels first and their odd ones after, so that lanes hold windows two pixels apart.
struct SplitRows {
  int half;
  Buffer<float> values;
  SplitRows(int width, int rows)
      : half(((width + 2 * side) / 2 / 16 + 2) * 16), values(size_t{2} * half * rows + 16, 0.0F) {}
  float* row(int index) { return values.data() + ptrdiff_t{2} * half * index; }
};

inline void toOpponent(Floats (&v)[3]) {
  const Floats r = v[0], g = v[1], b = v[2];
  v[0] = (r + g + b) * Floats::all(0.57735027F);
  v[1] = (r - b) * Floats::all(0.70710678F);
  v[2] = (r + b - g - g) * Floats::all(0.40824829F);
}
inline void fromOpponent(Floats (&v)[3]) {
  const Floats a = v[0] * Floats::all(0.57735027F), b = v[1] * Floats::all(0.70710678F),
               c = v[2] * Floats::all(0.40824829F);
  v[0] = a + b + c;
  v[1] = a - c - c;
  v[2] = a - b + c;
}

template <int colours>
void readRow(const Channels& from, int y, SplitRows& line, SplitRows& ring) {
  const int width = from[0].width;
  for (int c = 0; c < colours; ++c) {
    const float* row = from[c].row(foldIndex(y, from[0].height, Boundary::periodic));
    float* to = line.row(c);
    std::copy_n(row + width - side, side, to);
    std::copy_n(row, width, to + side);
    std::copy_n(row, side, to + side + width);
  }
  for (int j = 0; j < ring.half; j += Floats::lanes) {
    Floats even[3], odd[3];
    for (int c = 0; c < colours; ++c)
      unzip(Floats::load(line.row(c) + 2 * j), Floats::load(line.row(c) + 2 * j + Floats::lanes), even[c], odd[c]);
    if (colours == 3) {
      toOpponent(even);
      toOpponent(odd);
    }
    for (int c = 0; c < colours; ++c) {
      even[c].store(ring.row(c * side + (y & 7)) + j);
      odd[c].store(ring.row(c * side + (y & 7)) + ring.half + j);
    }
  }
}

template <int colours>
void transformColumns(SplitRows& ring, int top, SplitRows& columns) {
  const Cosines dct;
  const int length = 2 * ring.half;
  for (int c = 0; c < colours; ++c) {
    const float* in = ring.row(c * side);
    float* out = columns.row(c * side);
    for (int j = 0; j < length; j += Floats::lanes) {
      Floats x[8];
      DEBLUR_UNROLL
      for (int i = 0; i < 8; ++i) x[i] = Floats::load(in + ((top + i) & 7) * length + j);
      dct.forward(x);
      DEBLUR_UNROLL
      for (int i = 0; i < 8; ++i) x[i].store(out + i * length + j);
    }
  }
}

template <int colours>
void denoiseColours(const Channels& noisy, const Channels& pilot, DenoisePass pass, Channels& clean, int begin, int end,
                    const Context& context) {
  const int width = noisy[0].width;
  SplitRows line(width, 4), ring(width, colours * side), pilotRing(width, colours * side),
      columns(width, colours * side), pilotColumns(width, colours * side), shrunk(width, colours * side + 1),
      sums(width, (colours + 1) * side);
  const int half = ring.half;
  const int length = 2 * half;
  const Cosines dct;
  const Floats zero = Floats::all(0);
  float inverseThreshold[3][64];
  for (int c = 0; c < 3; ++c)
    for (int i = 0; i < 64; ++i) {
      const float r = std::sqrt(float((i / 8) * (i / 8) + (i % 8) * (i % 8))) / 4;
      const float t = std::sqrt(pass.variances[i]) * std::pow(std::max(r, 0.1F), c ? tuning[17] : tuning[7]) *
                      std::exp(tuning[18] * (r - 1)) * (c ? tuning[8] : 1) * (i / 8 && i % 8 ? 1 : tuning[19]);
      inverseThreshold[c][i] = 1 / (t * t);
    }
  float taper[8];
  for (int i = 0; i < 8; ++i) taper[i] = std::exp(-tuning[9] * (i - 3.5F) * (i - 3.5F) / 12.25F);
  const Floats own = Floats::all(tuning[10]), fromPilot = Floats::all(tuning[11]), lumaShare = Floats::all(tuning[13]),
               linear = Floats::all(tuning[14]), crossShare = Floats::all(tuning[20]);
  int top = begin - 7;
  top += (top + pass.phaseY) & 1;
  int loaded = top;
  for (; top < end; top += 2) {
    context.check();
    for (; loaded < top + side; ++loaded) {
      readRow<colours>(noisy, loaded, line, ring);
      readRow<colours>(pilot, loaded, line, pilotRing);
    }
    transformColumns<colours>(ring, top, columns);
    transformColumns<colours>(pilotRing, top, pilotColumns);
    const int phase = (pass.phaseX + ((top + pass.phaseY) >> 1)) & 1;
    int offsets[8];
    for (int i = 0; i < 8; ++i) offsets[i] = ((i + phase) & 1) * half + ((i + phase) >> 1);
    Floats carries[colours * side + 1][6];
    for (auto& row : carries)
      for (Floats& v : row) v = zero;
    for (int j = 0; j < half - 16; j += Floats::lanes) {
      Floats coefficients[colours][8][8];
      Floats energy[colours][10][10];
      Floats kept = Floats::all(tuning[15]);
      for (int c = 0; c < colours; ++c) {
        for (int v = 0; v < 8; ++v) {
          Floats x[8], p[8];
          DEBLUR_UNROLL
          for (int i = 0; i < 8; ++i) {
            x[i] = Floats::load(columns.row(c * side + v) + offsets[i] + j);
            p[i] = Floats::load(pilotColumns.row(c * side + v) + offsets[i] + j);
          }
          dct.forward(x);
          dct.forward(p);
          DEBLUR_UNROLL
          for (int u = 0; u < 8; ++u) {
            coefficients[c][v][u] = x[u];
            energy[c][v + 1][u + 1] = x[u] * mulAdd(x[u], own, p[u] * crossShare) + p[u] * p[u] * fromPilot;
          }
        }
        energy[c][1][1] = zero;
        for (int i = 1; i <= 8; ++i) {
          energy[c][0][i] = energy[c][2][i];
          energy[c][9][i] = energy[c][7][i];
          energy[c][i][0] = energy[c][i][2];
          energy[c][i][9] = energy[c][i][7];
        }
        const Floats mean = coefficients[c][0][0];
        for (int v = 0; v < 8; ++v) {
          DEBLUR_UNROLL
          for (int u = 0; u < 8; ++u) {
            auto& e = energy[c];
            Floats s = e[v + 1][u + 1];
            s = mulAdd(e[v][u + 1] + e[v + 2][u + 1] + e[v + 1][u] + e[v + 1][u + 2], Floats::all(tuning[21]), s);
            if (c > 0) s = mulAdd(energy[0][v + 1][u + 1], lumaShare, s);
            s = max(s, zero) * Floats::all(inverseThreshold[c][v * 8 + u]);
            s = s * (s + linear);
            const Floats gain = s / (s + Floats::all(1));
            kept = mulAdd(gain, gain, kept);
            coefficients[c][v][u] = coefficients[c][v][u] * gain;
          }
        }
        coefficients[c][0][0] = mean;
      }
      Floats weight = Floats::all(1) / kept;
      if (tuning[16] > 0.5F) weight = weight * weight;
      const auto emit = [&](int index, Floats(&x)[8]) {
        DEBLUR_UNROLL
        for (int s = 0; s < 2; ++s) {
          Floats sum = x[6 + s] * Floats::all(taper[6 + s]);
          DEBLUR_UNROLL
          for (int i = 2; i >= 0; --i) {
            const Floats moved = slide(carries[index][2 * i + s], sum);
            carries[index][2 * i + s] = sum;
            sum = mulAdd(x[2 * i + s], Floats::all(taper[2 * i + s]), moved);
          }
          sum.store(shrunk.row(index) + offsets[s] + j);
        }
      };
      for (int c = 0; c < colours; ++c) {
        for (int v = 0; v < 8; ++v) {
          Floats x[8];
          DEBLUR_UNROLL
          for (int u = 0; u < 8; ++u) x[u] = coefficients[c][v][u] * weight;
          dct.inverse(x);
          emit(c * side + v, x);
        }
      }
      Floats x[8];
      for (Floats& v : x) v = weight;
      emit(colours * side, x);
    }
    for (int c = 0; c <= colours; ++c) {
      const float* in = shrunk.row(c * side);
      float* out = sums.row(c * side);
      for (int j = 0; j < length; j += Floats::lanes) {
        Floats x[8];
        DEBLUR_UNROLL
        for (int i = 0; i < 8; ++i) x[i] = Floats::load(in + (c < colours ? i * length : 0) + j);
        if (c < colours) dct.inverse(x);
        DEBLUR_UNROLL
        for (int i = 0; i < 8; ++i) {
          float* at = out + ((top + i) & 7) * length + j;
          mulAdd(x[i], Floats::all(taper[i]), i < 6 ? Floats::load(at) : zero).store(at);
        }
      }
    }
    for (int y = std::max(top, begin); y < std::min(top + 2, end); ++y) {
      for (int x = 0; x < width; x += 2 * Floats::lanes) {
        Floats v[2][3];
        for (int s = 0; s < 2; ++s) {
          const int at = s * half + (x + side) / 2;
          const Floats scale =
              Floats::all(1) / max(Floats::load(sums.row(colours * side + (y & 7)) + at), Floats::all(1e-20F));
          for (int c = 0; c < colours; ++c) v[s][c] = Floats::load(sums.row(c * side + (y & 7)) + at) * scale;
          if (colours == 3) fromOpponent(v[s]);
        }
        for (int c = 0; c < colours; ++c) {
          Floats low, high;
          zip(v[0][c], v[1][c], low, high);
          low.store(clean[c].row(y) + x);
          if (x + Floats::lanes < width) high.store(clean[c].row(y) + x + Floats::lanes);
        }
      }
    }
  }
}

inline void denoiseRows(const Channels& noisy, const Channels& pilot, DenoisePass pass, Channels& clean, int begin,
                        int end, const Context& context) {
  if (noisy.size() == 1) return denoiseColours<1>(noisy, pilot, pass, clean, begin, end, context);
  denoiseColours<3>(noisy, pilot, pass, clean, begin, end, context);
}
