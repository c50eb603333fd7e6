constexpr int groupVectors = groupFrames / Doubles::lanes;

// sums += Σ weights[tap] · values[sign · offsets[tap]], for a group
DEBLUR_INLINE void addTaps(const double* values, const double* weights, const std::vector<ptrdiff_t>& offsets, int sign,
                           Doubles (&sums)[groupVectors]) {
  for (size_t tap = 0; tap < offsets.size(); ++tap) {
    const double* from = values + sign * offsets[tap] * groupFrames;
    DEBLUR_UNROLL
    for (int v = 0; v < groupVectors; ++v) {
      sums[v] = mulAdd(Doubles::all(weights[tap]), Doubles::load(from + v * Doubles::lanes), sums[v]);
    }
  }
}

// residual = H·images − frames. `rowsOfH` has the weights that each blurred pixel gathers by.
inline void residualOf(const PaddedLayout& layout, ConstMatrixView rowsOfH, const double* images, const double* frames,
                       double* residual) {
  for (int pixel = 0; pixel < rowsOfH.height; ++pixel) {
    const ptrdiff_t at = layout.places[pixel] * groupFrames;
    Doubles sums[groupVectors];
    DEBLUR_UNROLL
    for (int v = 0; v < groupVectors; ++v) sums[v] = -Doubles::load(frames + at + v * Doubles::lanes);
    addTaps(images + at, rowsOfH.row(pixel), layout.offsets, -1, sums);
    DEBLUR_UNROLL
    for (int v = 0; v < groupVectors; ++v) sums[v].store(residual + at + v * Doubles::lanes);
  }
}

// One projected gradient step from `ahead` to `images`.
inline void descend(const MatrixModel& model, const PaddedLayout& layout, const double* stepSizes,
                    const double* penalties, const double* residual, const double* ahead, double* images) {
  const Doubles low = Doubles::all(model.low);
  const Doubles high = Doubles::all(model.high);
  const Doubles middle = Doubles::all((model.low + model.high) / 2);
  for (const int pixel : layout.sources) {
    const ptrdiff_t at = layout.places[pixel] * groupFrames;
    Doubles slopes[groupVectors];
    DEBLUR_UNROLL
    for (int v = 0; v < groupVectors; ++v) {
      slopes[v] = Doubles::all(penalties[pixel]) * (middle - Doubles::load(ahead + at + v * Doubles::lanes));
    }
    addTaps(residual + at, model.psfs.row(pixel), layout.offsets, 1, slopes);
    DEBLUR_UNROLL
    for (int v = 0; v < groupVectors; ++v) {
      const ptrdiff_t i = at + v * Doubles::lanes;
      min(high, max(low, negMulAdd(Doubles::all(stepSizes[pixel]), slopes[v], Doubles::load(ahead + i))))
          .store(images + i);
    }
  }
}
