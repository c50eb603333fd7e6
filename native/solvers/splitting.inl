// The data step, and the update of its multipliers. Pull and penalty are scaled by the caller to match `coupling`.
inline void fitData(const Observation& observation, size_t channel, float coupling, float momentum,
                    PlaneView<const float> blurred, PlaneView<float> multipliers, PlaneView<float> target, int begin,
                    int end) {
  const Floats zero = Floats::all(0);
  const Floats clip = Floats::all(observation.clip);
  const Floats share = Floats::all(1 / (1 + coupling));
  for (ptrdiff_t i = begin * target.stride; i < end * target.stride; i += Floats::lanes) {
    const Floats data = Floats::load(observation.channels[channel].data + i);
    if (tuning[32] > 0) {
      const Floats now = Floats::load(blurred.data + i);
      const Floats guess = mulAdd(now - Floats::load(multipliers.data + i), Floats::all(momentum), now);
      now.store(multipliers.data + i);
      const Floats excess = ifLess(data, clip, guess - data, min(guess - data, zero));
      negMulAdd(excess, Floats::load(observation.weight.data + i), guess).store(target.data + i);
      continue;
    }
    const Floats guess = Floats::load(blurred.data + i) + Floats::load(multipliers.data + i);
    const Floats excess = ifLess(data, clip, guess - data, min(guess - data, zero));
    const Floats multiplier = excess * share * Floats::load(observation.weight.data + i);
    multiplier.store(multipliers.data + i);
    negMulAdd(Floats::all(2), multiplier, guess).store(target.data + i);
  }
}
