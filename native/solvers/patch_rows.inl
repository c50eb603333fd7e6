// The rows that patches are cut from and added into. Each holds its even pixels and then its odd ones, so that the
// lanes of a vector are patches two pixels apart. Each starts a patch's width before the plane and ends one after it.

class SplitRows {
 public:
  SplitRows(int width, int rows)
      : half_((width / 2 + side + 15) / 16 * 16 + 16), values_(size_t{2} * half_ * rows, 0.0F) {}

  int half() const { return half_; }
  ptrdiff_t length() const { return ptrdiff_t{2} * half_; }
  float* row(int index) { return values_.data() + length() * index; }
  // Where a pixel is in a row.
  int place(int x) const { return x % 2 * half_ + x / 2; }

 private:
  int half_;
  Buffer<float> values_;
};

// Puts row y into its place in a ring of 8 rows for each colour. `line` is workspace with a row for each colour.
template <int colours>
void splitRow(const Noisy& from, int y, SplitRows& line, SplitRows& ring) {
  for (int c = 0; c < colours; ++c) {
    float* const row = line.row(c) + side;
    from.read(c, foldIndex(y, from.height, Boundary::periodic), row);
    std::copy_n(row + from.width - side, side, row - side);
    std::copy_n(row, side, row + from.width);
  }
  const float* in = line.row(0);
  float* out = ring.row(y & 7);
  const ptrdiff_t length = ring.length();
  for (ptrdiff_t j = 0; j < length / 2; j += Floats::lanes) {
    Floats even[colours];
    Floats odd[colours];
    for (int c = 0; c < colours; ++c) {
      const float* pairs = in + c * length + 2 * j;
      unzip(Floats::load(pairs), Floats::load(pairs + Floats::lanes), even[c], odd[c]);
    }
    toOpponent(even);
    toOpponent(odd);
    for (int c = 0; c < colours; ++c) {
      even[c].store(out + c * length * side + j);
      odd[c].store(out + c * length * side + length / 2 + j);
    }
  }
}

// Divides row y of the sums by its weights, which follow the colours in the ring, and puts the pixels back in order.
template <int colours>
void joinRow(SplitRows& sums, int y, SplitRows& line) {
  const float* in = sums.row(y & 7);
  float* out = line.row(0);
  const ptrdiff_t length = sums.length();
  for (ptrdiff_t j = 0; j < length / 2; j += Floats::lanes) {
    Floats halves[2][colours];
    for (int parity = 0; parity < 2; ++parity) {
      const float* at = in + parity * length / 2 + j;
      const Floats scale = Floats::all(1) / max(Floats::load(at + colours * length * side), Floats::all(1e-20F));
      for (int c = 0; c < colours; ++c) halves[parity][c] = Floats::load(at + c * length * side) * scale;
      fromOpponent(halves[parity]);
    }
    for (int c = 0; c < colours; ++c) {
      Floats low;
      Floats high;
      zip(halves[0][c], halves[1][c], low, high);
      low.store(out + c * length + 2 * j);
      high.store(out + c * length + 2 * j + Floats::lanes);
    }
  }
}
