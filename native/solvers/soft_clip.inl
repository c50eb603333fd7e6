// Turns rows of H·x into weight·R′·(data / R − 1), for R(x) = (x + white − √((x − white)² + knee²)) / 2.
inline void compareThroughClip(const Observation& observation, size_t channel, float knee, float pedestal,
                               PlaneView<float> blurred, int begin, int end) {
  const Floats zero = Floats::all(0);
  const Floats half = Floats::all(0.5F);
  const Floats clip = Floats::all(observation.clip);
  for (ptrdiff_t i = begin * blurred.stride; i < end * blurred.stride; i += Floats::lanes) {
    const Floats data = min(max(Floats::load(observation.channels[channel].data + i), zero), clip);
    const Floats guess = max(Floats::load(blurred.data + i), zero);
    const Floats distance = abs(guess - clip);
    const Floats root = sqrt(mulAdd(distance, distance, Floats::all(knee * knee)));
    const Floats seen = max(min(guess, clip) - Floats::all(knee * knee / 2) / (root + distance), zero);
    const Floats slope = half - half * (guess - clip) / root;
    const Floats lack = (data - seen) / (seen + Floats::all(pedestal));
    (min(lack, Floats::all(30)) * slope * Floats::load(observation.weight.data + i)).store(blurred.data + i);
  }
}
