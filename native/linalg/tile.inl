// The register tile that every matrix product is made of.

// As large as leaves registers for one row of the right factor.
constexpr int tileRows = 6;
constexpr int tileVectors = Doubles::lanes == 8 ? 4 : 2;
constexpr int tileColumns = tileVectors * Doubles::lanes;

template <int Rows, int Vectors>
struct Tile {
  Doubles sums[Rows][Vectors];

  DEBLUR_INLINE void clear() {
    DEBLUR_UNROLL
    for (int row = 0; row < Rows; ++row) {
      DEBLUR_UNROLL
      for (int v = 0; v < Vectors; ++v) sums[row][v] = Doubles::all(0);
    }
  }

  // Adds left (Rows × depth) times right (depth × Vectors vectors).
  DEBLUR_INLINE void add(int depth, const double* left, ptrdiff_t rowStep, ptrdiff_t columnStep, const double* right,
                         ptrdiff_t rightStride) {
    for (int k = 0; k < depth; ++k, left += columnStep, right += rightStride) {
      Doubles values[Vectors];
      DEBLUR_UNROLL
      for (int v = 0; v < Vectors; ++v) values[v] = Doubles::load(right + v * Doubles::lanes);
      DEBLUR_UNROLL
      for (int row = 0; row < Rows; ++row) {
        const Doubles factor = Doubles::all(left[row * rowStep]);
        DEBLUR_UNROLL
        for (int v = 0; v < Vectors; ++v) sums[row][v] = mulAdd(factor, values[v], sums[row][v]);
      }
    }
  }

  // Stores `count` of each row's vectors, from the vector `first` on.
  DEBLUR_INLINE void store(double* to, ptrdiff_t stride, int first = 0, int count = Vectors) const {
    DEBLUR_UNROLL
    for (int row = 0; row < Rows; ++row) {
      DEBLUR_UNROLL
      for (int v = 0; v < count; ++v) sums[row][first + v].store(to + row * stride + v * Doubles::lanes);
    }
  }
};
