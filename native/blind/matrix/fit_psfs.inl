// sums[place] += the sum over a group's frames of first[place] · second[place + offset]
inline void addCorrelation(const double* first, const double* second, ptrdiff_t offset, ptrdiff_t begin, ptrdiff_t end,
                           double* sums) {
  for (ptrdiff_t place = begin; place < end; ++place) {
    Doubles sum = Doubles::all(0);
    DEBLUR_UNROLL
    for (int lane = 0; lane < groupFrames; lane += Doubles::lanes) {
      sum = mulAdd(Doubles::load(first + place * groupFrames + lane),
                   Doubles::load(second + (place + offset) * groupFrames + lane), sum);
    }
    sums[place] += sumOfLanes(sum);
  }
}

inline void addProducts(const double* first, const double* second, ptrdiff_t count, double* sums) {
  for (ptrdiff_t i = 0; i < count; ++i) sums[i] += first[i] * second[i];
}
