constexpr int runLength = 16;

inline std::vector<ptrdiff_t> findRuns(const Observation& observation, size_t channel) {
  const float* data = observation.channels[channel].data;
  const float* weight = observation.weight.data;
  std::vector<ptrdiff_t> runs;
  for (int y = 0; y < observation.height(); ++y) {
    for (int x = 0; x < observation.width(); x += runLength) {
      const ptrdiff_t start = y * observation.weight.stride + x;
      int doubtful = 0;
      for (ptrdiff_t i = start; i < start + runLength; ++i)
        doubtful |= int{weight[i] < 1} | int{data[i] >= observation.clip};
      if (doubtful != 0) runs.push_back(start);
    }
  }
  return runs;
}

inline void completeRuns(const Observation& observation, size_t channel, const std::vector<ptrdiff_t>& runs,
                         const float* blurred, float momentum, float* before, float* completed) {
  const Floats clip = Floats::all(observation.clip);
  const float* measured = observation.channels[channel].data;
  const float* weight = observation.weight.data;
  const float* glare = observation.glare.empty() ? nullptr : observation.glare[channel].data;
  for (const ptrdiff_t start : runs) {
    for (ptrdiff_t i = start; i < start + runLength; i += Floats::lanes, before += Floats::lanes) {
      const Floats data = Floats::load(measured + i);
      const Floats now = Floats::load(blurred + i);
      const Floats guess = mulAdd(now - Floats::load(before), Floats::all(momentum), now);
      const Floats own = glare != nullptr ? data - Floats::load(glare + i) : data;
      const Floats known = ifLess(data, clip, own, max(guess, own));
      now.store(before);
      mulAdd(Floats::all(1) - Floats::load(weight + i), guess - known, known).store(completed + i);
    }
  }
}
