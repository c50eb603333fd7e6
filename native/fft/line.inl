template <bool exchange = false, class T>
DEBLUR_INLINE Complex<T> loadInterleaved(const T* from) {
  Complex<T> x;
  unzip(Vec<T>::load(from), Vec<T>::load(from + Vec<T>::lanes), exchange ? x.im : x.re, exchange ? x.re : x.im);
  return x;
}

template <bool exchange = false, class T>
DEBLUR_INLINE void storeInterleaved(Complex<T> x, T* to) {
  Complex<T> pairs;
  zip(exchange ? x.im : x.re, exchange ? x.re : x.im, pairs.re, pairs.im);
  pairs.store(to);
}

template <bool exchange, class T>
void foldLine(const T* from, int rows, T* to) {
  for (ptrdiff_t i = 0; i < rows * Complex<T>::size; i += Complex<T>::size)
    loadInterleaved<exchange>(from + i).store(to + i);
}

// From Y to X.
template <bool exchange, class T>
void unfoldLine(const LinePlan<T>& plan, const T* values, T scale, T* to) {
  constexpr int lanes = Vec<T>::lanes;
  const int rows = plan.folded->length;
  Complex<T> twiddles[lanes];
  for (int l = 0; l < lanes; ++l) {
    twiddles[l] = loadInterleaved(plan.laneTwiddles.data() + l * Complex<T>::size) * Vec<T>::all(scale);
  }
  const T* group = plan.groupTwiddles.data();
  for (int next = 0; next < rows; next += lanes, group += 2 * lanes) {
    const int k = std::min(next, rows - lanes);  // the last group overlaps the one before
    const int* const position = plan.folded->position.data() + k;
    const Complex<T> turn = loadInterleaved(group);
    Vec<T> re[lanes];
    Vec<T> im[lanes];
    DEBLUR_UNROLL
    for (int i = 0; i < lanes; ++i) {
      const Complex<T> y = Complex<T>::load(values + position[i] * Complex<T>::size) * turn;
      re[i] = y.re;
      im[i] = y.im;
    }
    transpose(re);
    transpose(im);
    Complex<T> x[lanes];
    DEBLUR_UNROLL
    for (int l = 0; l < lanes; ++l) x[l] = Complex<T>{re[l], im[l]} * twiddles[l];
    if constexpr (lanes > 1) butterfly<lanes>(x, lanes, plan.roots.data());
    DEBLUR_UNROLL
    for (int j = 0; j < lanes; ++j) {
      storeInterleaved<exchange>(x[j], to + 2 * (k + ptrdiff_t{rows} * j));
    }
  }
}

template <class T>
DEBLUR_INLINE Complex<T> reversed(Complex<T> x) {
  return {reverse(x.re), reverse(x.im)};
}

// The values from `begin` to `end`, and their mirror images.
template <bool pack, class T>
void convertPairs(const LinePlan<T>& plan, const T* from, int begin, int end, T* to) {
  const T* const twiddles = plan.realTwiddles.data();
  for (ptrdiff_t k = begin; k < end; k += Vec<T>::lanes) {
    const ptrdiff_t mirror = 2 * (plan.length - k - (Vec<T>::lanes - 1));
    Complex<T> low = loadInterleaved(from + 2 * k);
    Complex<T> high = reversed(loadInterleaved(from + mirror));
    realButterfly<pack>(low, high, loadInterleaved(twiddles + 2 * k));
    storeInterleaved(low, to + 2 * k);
    storeInterleaved(reversed(high), to + mirror);
  }
}
