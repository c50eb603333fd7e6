// Forward is decimation in frequency and inverse is decimation in time, so neither reorders anything.
// The inverse runs the forward butterflies with real and imaginary parts exchanged, which conjugates them.

template <int capacity, bool inverse, bool twiddled, class T>
DEBLUR_INLINE void runButterfly(T* values, ptrdiff_t step, int radix, const T* twiddles, const T* roots) {
  constexpr int re = inverse ? Vec<T>::lanes : 0;
  constexpr int im = inverse ? 0 : Vec<T>::lanes;
  Complex<T> x[capacity];
  x[0] = {Vec<T>::load(values + re), Vec<T>::load(values + im)};
  for (int q = 1; q < radix; ++q) {
    x[q] = {Vec<T>::load(values + q * step + re), Vec<T>::load(values + q * step + im)};
    if (twiddled && inverse) x[q] = x[q] * Complex<T>::all(twiddles + 2 * (q - 1));
  }
  butterfly<capacity>(x, radix, roots);
  for (int q = 0; q < radix; ++q) {
    if (twiddled && !inverse && q > 0) x[q] = x[q] * Complex<T>::all(twiddles + 2 * (q - 1));
    x[q].re.store(values + q * step + re);
    x[q].im.store(values + q * step + im);
  }
}

template <int capacity, bool inverse, class T>
void runRadix(const FftStage<T>& stage, T* values, int length) {
  constexpr ptrdiff_t size = Complex<T>::size;
  const int radix = capacity == maxRadix ? stage.radix : capacity;
  const int span = stage.span;
  const T* const twiddles = stage.twiddles.data();
  T roots[2 * capacity] = {};  // a local copy cannot alias the values, so it stays in registers
  for (int i = 0; i < 2 * radix; ++i) roots[i] = stage.roots[i];
  T* const end = values + length * size;
  if (span == 1) {
    for (; values < end; values += radix * size)
      runButterfly<capacity, inverse, false>(values, size, radix, roots, roots);
    return;
  }
  const ptrdiff_t step = span * size;
  for (; values < end; values += radix * step) {
    for (ptrdiff_t j = 0; j < span; ++j) {
      runButterfly<capacity, inverse, true>(values + j * size, step, radix, twiddles + 2 * j * (radix - 1), roots);
    }
  }
}

template <bool inverse, class T>
void runStage(const FftStage<T>& stage, T* values, int length) {
  if (stage.radix == 8) return runRadix<8, inverse>(stage, values, length);
  if (stage.radix == 4) return runRadix<4, inverse>(stage, values, length);
  if (stage.radix == 2) return runRadix<2, inverse>(stage, values, length);
  if (stage.radix == 3) return runRadix<3, inverse>(stage, values, length);
  if (stage.radix == 5) return runRadix<5, inverse>(stage, values, length);
  if (stage.radix == 6) return runRadix<6, inverse>(stage, values, length);
  if (stage.radix == 7) return runRadix<7, inverse>(stage, values, length);
  runRadix<maxRadix, inverse>(stage, values, length);
}

// Depth first, until a block fits in the first-level cache.
template <bool inverse, class T>
void runStages(const FftStage<T>* stages, int count, T* values, const Context& context) {
  constexpr size_t cacheBytes = 32 << 10;
  if (count == 0) return;
  const FftStage<T>& first = stages[0];
  const int length = first.radix * first.span;
  if (length * Complex<T>::size * sizeof(T) <= cacheBytes) {
    for (int i = 0; i < count; ++i) runStage<inverse>(stages[inverse ? count - 1 - i : i], values, length);
    return;
  }
  context.check();
  if (!inverse) runStage<inverse>(first, values, length);
  for (ptrdiff_t q = 0; q < first.radix; ++q) {
    runStages<inverse>(stages + 1, count - 1, values + q * first.span * Complex<T>::size, context);
  }
  if (inverse) runStage<inverse>(first, values, length);
}

template <bool inverse, class T>
void runPlan(const FftPlan<T>& plan, T* values, const Context& context) {
  runStages<inverse>(plan.stages.data(), static_cast<int>(plan.stages.size()), values, context);
}

template <bool conjugate, class T>
void multiplyByTable(const T* from, const T* table, ptrdiff_t count, T* to) {
  for (ptrdiff_t k = 0; k < count; ++k) {
    const Complex<T> value = Complex<T>::load(from + k * Complex<T>::size);
    const Complex<T> factor = Complex<T>::all(table + 2 * k);
    (conjugate ? mulConjugate(value, factor) : value * factor).store(to + k * Complex<T>::size);
  }
}

// The chirp is even, so conjugating it and its spectrum gives the inverse.
template <bool inverse, class T>
void runBluestein(const FftPlan<T>& plan, T* values, T* scratch, const Context& context) {
  const FftPlan<T>& padded = *plan.padded;
  multiplyByTable<inverse>(values, plan.chirp.data(), plan.length, scratch);
  std::fill(scratch + plan.length * Complex<T>::size, scratch + padded.length * Complex<T>::size, T{});
  runPlan<false>(padded, scratch, context);
  multiplyByTable<inverse>(scratch, plan.chirpSpectrum.data(), padded.length, scratch);
  runPlan<true>(padded, scratch, context);
  multiplyByTable<inverse>(scratch, plan.chirp.data(), plan.length, values);
}

template <class T>
void transformLanes(const FftPlan<T>& plan, Direction direction, T* values, T* scratch, const Context& context) {
  if (direction == Direction::forward) {
    return plan.padded ? runBluestein<false>(plan, values, scratch, context) : runPlan<false>(plan, values, context);
  }
  return plan.padded ? runBluestein<true>(plan, values, scratch, context) : runPlan<true>(plan, values, context);
}
