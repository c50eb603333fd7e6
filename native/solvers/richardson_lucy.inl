// Turns a row of H·x into weight·(data / H·x − 1), both above the background and on the pedestal, and returns its
// squared misfit.
inline double compareRow(const Observation& observation, size_t channel, const LucySettings& settings, float* blurred,
                         int y) {
  const Floats zero = Floats::all(0);
  const Floats darkest = Floats::all(1e-6F);  // the transforms' rounding, for samples within [0, 1]
  const Floats pedestal = Floats::all(settings.pedestal);
  const Floats level = Floats::all(settings.background);
  const Floats clip = Floats::all(observation.clip);
  const float* samples = observation.channels[channel].data;
  Floats squares = zero;
  for (int x = 0; x < observation.width(); x += Floats::lanes) {
    const ptrdiff_t i = y * observation.weight.stride + x;
    const Floats sample = Floats::load(samples + i);
    const Floats data = max(sample - level + pedestal, zero);
    const Floats guess = Floats::load(blurred + x) + pedestal;
    const Floats lack =
        ifLess(sample, clip, data - guess, max(data - guess, zero)) * Floats::load(observation.weight.data + i);
    squares = mulAdd(lack, lack, squares);
    (lack / max(guess, max(darkest, data * Floats::all(1e-3F)))).store(blurred + x);
  }
  return sumOfLanes(squares);
}

// The same through R(x) = (x + white − √((x − white)² + knee²)) / 2.
inline double compareThroughClip(const Observation& observation, size_t channel, const LucySettings& settings,
                                 float* blurred, int y) {
  const Floats zero = Floats::all(0);
  const Floats half = Floats::all(0.5F);
  const Floats clip = Floats::all(observation.clip);
  const Floats bend = Floats::all(square(settings.knee.value_or(0)));
  Floats squares = zero;
  for (int x = 0; x < observation.width(); x += Floats::lanes) {
    const ptrdiff_t i = y * observation.weight.stride + x;
    const Floats data = min(max(Floats::load(observation.channels[channel].data + i), zero), clip);
    const Floats guess = max(Floats::load(blurred + x), zero);
    const Floats distance = abs(guess - clip);
    const Floats root = sqrt(mulAdd(distance, distance, bend));
    const Floats seen = max(min(guess, clip) - half * bend / (root + distance), zero);
    const Floats slope = half - half * (guess - clip) / root;
    const Floats lack = (data - seen) * Floats::load(observation.weight.data + i);
    squares = mulAdd(lack, lack, squares);
    (min(lack / (seen + Floats::all(settings.pedestal)), Floats::all(30)) * slope).store(blurred + x);
  }
  return sumOfLanes(squares);
}

inline void updateRow(const float* correction, PlaneView<const float> gain, float momentum, float sparsity,
                      PlaneView<float> ahead, PlaneView<float> estimate, int y) {
  constexpr float faint = 0.3F;
  for (int x = 0; x < gain.width; x += Floats::lanes) {
    const ptrdiff_t i = y * gain.stride + x;
    const Floats factor = mulAdd(Floats::load(correction + x), Floats::load(gain.data + i), Floats::all(1));
    const Floats light = Floats::load(ahead.data + i);
    Floats next = light * factor;
    if (sparsity > 0) next = next * (light + Floats::all(faint)) / (light + Floats::all(faint + sparsity * faint));
    next = ifLess(next, Floats::all(1e-20F), Floats::all(0), next);
    // Momentum never takes more than half of a pixel: one that reached zero could not come back.
    max(mulAdd(next - Floats::load(estimate.data + i), Floats::all(momentum), next), next * Floats::all(0.5F))
        .store(ahead.data + i);
    next.store(estimate.data + i);
  }
}

// weight·∇x / ‖∇x‖ along a row, as three runs: across, down and deep. The norm is rounded off so that the step stays
// stable.
inline void flowRow(PlaneView<const float> estimate, int sliceHeight, float weight, int y, float* flows) {
  const ptrdiff_t width = estimate.width;
  const float* row = estimate.row(y);
  const float* below = estimate.row((y + 1) % sliceHeight == 0 ? y : y + 1);
  const float* behind = estimate.row(y + sliceHeight < estimate.height ? y + sliceHeight : y);
  for (int x = 0; x < width - 1; ++x) {
    const float dx = row[x + 1] - row[x];
    const float dy = below[x] - row[x];
    const float dz = behind[x] - row[x];
    const float rounding = 8 * weight * row[x];
    const float scale = weight / std::sqrt(dx * dx + dy * dy + dz * dz + rounding * rounding + 1e-20F);
    flows[x] = dx * scale;
    flows[width + x] = dy * scale;
    flows[2 * width + x] = dz * scale;
  }
}

// Adds weight·div(∇x / ‖∇x‖) to the correction (Dey et al., "Richardson-Lucy algorithm with total variation
// regularization for 3D confocal microscope deconvolution").
inline void addCurvature(PlaneView<const float> estimate, int sliceHeight, float weight, PlaneView<float> correction,
                         int begin, int end) {
  const ptrdiff_t width = estimate.width;
  Buffer<float> flows(9 * width, 0);
  float* here = flows.data();
  float* above = here + 3 * width;
  float* before = above + 3 * width;
  if (begin > 0) flowRow(estimate, sliceHeight, weight, begin - 1, above);
  for (int y = begin; y < end; ++y) {
    flowRow(estimate, sliceHeight, weight, y, here);
    if (y >= sliceHeight) flowRow(estimate, sliceHeight, weight, y - sliceHeight, before);
    float* out = correction.row(y);
    for (int x = 1; x < width - 1; ++x) {
      out[x] +=
          here[x] - here[x - 1] + here[width + x] - above[width + x] + here[2 * width + x] - before[2 * width + x];
    }
    std::swap(here, above);
  }
}
