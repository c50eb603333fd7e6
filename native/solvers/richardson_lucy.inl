// Turns a row of H·x into weight·(data / H·x − 1), and returns its squared misfit.
inline double compareRow(const Observation& observation, size_t channel, PlaneView<float> blurred, int y) {
  const Floats zero = Floats::all(0);
  const Floats darkest = Floats::all(1e-6F);  // the transforms' rounding, for samples within [0, 1]
  Floats squares = zero;
  for (ptrdiff_t i = y * blurred.stride; i < (y + 1) * blurred.stride; i += Floats::lanes) {
    const Floats data = max(Floats::load(observation.channels[channel].data + i), zero);
    const Floats guess = Floats::load(blurred.data + i);
    const Floats lack = ifLess(data, Floats::all(observation.clip), data - guess, max(data - guess, zero)) *
                        Floats::load(observation.weight.data + i);
    squares = mulAdd(lack, lack, squares);
    (lack / max(guess, max(darkest, data * Floats::all(1e-3F)))).store(blurred.data + i);
  }
  return sumOfLanes(squares);
}

inline void updateRows(PlaneView<const float> correction, PlaneView<const float> gain, float momentum,
                       PlaneView<float> ahead, PlaneView<float> estimate, int begin, int end) {
  for (ptrdiff_t i = begin * gain.stride; i < end * gain.stride; i += Floats::lanes) {
    const Floats factor = mulAdd(Floats::load(correction.data + i), Floats::load(gain.data + i), Floats::all(1));
    Floats next = Floats::load(ahead.data + i) * factor;
    next = ifLess(next, Floats::all(1e-20F), Floats::all(0), next);
    // Momentum never takes more than half of a pixel: one that reached zero could not come back.
    max(mulAdd(next - Floats::load(estimate.data + i), Floats::all(momentum), next), next * Floats::all(0.5F))
        .store(ahead.data + i);
    next.store(estimate.data + i);
  }
}

// Adds weight·div(∇x / ‖∇x‖) to the correction (Dey et al., "Richardson-Lucy algorithm with total variation
// regularization for 3D confocal microscope deconvolution"). The norm is rounded off so that the step stays stable.
inline void addCurvature(PlaneView<const float> estimate, float weight, PlaneView<float> correction, int begin,
                         int end) {
  const int last = estimate.width - 1;
  Buffer<float> flows(3 * static_cast<size_t>(estimate.width));
  float* across = flows.data();
  float* down = across + estimate.width;
  float* downAbove = down + estimate.width;
  for (int y = std::max(0, begin - 1); y < std::min(end, estimate.height - 1); ++y) {
    const float* row = estimate.row(y);
    const float* below = estimate.row(y + 1);
    for (int x = 0; x < last; ++x) {
      const float dx = row[x + 1] - row[x];
      const float dy = below[x] - row[x];
      const float rounding = 8 * weight * row[x];
      const float scale = weight / std::sqrt(dx * dx + dy * dy + rounding * rounding + 1e-20F);
      across[x] = dx * scale;
      down[x] = dy * scale;
    }
    if (y >= begin && y > 0) {
      float* out = correction.row(y);
      for (int x = 1; x < last; ++x) out[x] += across[x] - across[x - 1] + down[x] - downAbove[x];
    }
    std::swap(down, downAbove);
  }
}
