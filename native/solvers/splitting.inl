// The data where there is some, and elsewhere what the estimate predicts, carried on by its momentum.
inline void completeData(const Observation& observation, size_t channel, float momentum, PlaneView<const float> blurred,
                         PlaneView<float> blurredBefore, PlaneView<float> target, int begin, int end) {
  const Floats clip = Floats::all(observation.clip);
  const float* measured = observation.channels[channel].data;
  const float* weight = observation.weight.data;
  for (ptrdiff_t i = begin * target.stride; i < end * target.stride; i += Floats::lanes) {
    const Floats data = Floats::load(measured + i);
    const Floats now = Floats::load(blurred.data + i);
    const Floats guess = mulAdd(now - Floats::load(blurredBefore.data + i), Floats::all(momentum), now);
    const Floats known = ifLess(data, clip, data, max(guess, data));
    now.store(blurredBefore.data + i);
    mulAdd(known - guess, Floats::load(weight + i), guess).store(target.data + i);
  }
}
