inline void pullTowards(const float* fresh, int count, float penalty, float momentum, float* last, float* pull) {
  for (int x = 0; x < count; ++x) {
    pull[x] += penalty * (fresh[x] + momentum * (fresh[x] - last[x]));
    last[x] = fresh[x];
  }
}
