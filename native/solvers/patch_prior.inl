inline void pullTowards(const float* fresh, int count, float penalty, float momentum, float* last, float* pull) {
  for (int x = 0; x < count; ++x) {
    pull[x] += penalty * (fresh[x] + momentum * (fresh[x] - last[x]));
    last[x] = fresh[x];
  }
}

inline void toRoots(const float* lights, int count, float pedestal, float scale, float* roots) {
  for (int x = 0; x < count; ++x) roots[x] = std::sqrt(scale * (std::max(lights[x], 0.0F) + pedestal));
}

inline void fromRoots(const float* roots, int count, float pedestal, float scale, float* lights) {
  for (int x = 0; x < count; ++x) lights[x] = std::max(roots[x] * std::abs(roots[x]) / scale - pedestal, 0.0F);
}
