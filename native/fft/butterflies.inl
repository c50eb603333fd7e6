// Forward transforms of a few values, in place.

// a − i·b and a + i·b.
template <class T>
DEBLUR_INLINE void turnAndAdd(Complex<T> a, Complex<T> b, Complex<T>& minus, Complex<T>& plus) {
  minus = {a.re + b.im, a.im - b.re};
  plus = {a.re - b.im, a.im + b.re};
}

template <class T>
DEBLUR_INLINE void butterfly4(Complex<T>& x0, Complex<T>& x1, Complex<T>& x2, Complex<T>& x3) {
  const Complex<T> evenSum = x0 + x2;
  const Complex<T> oddSum = x1 + x3;
  turnAndAdd(x0 - x2, x1 - x3, x1, x3);
  x0 = evenSum + oddSum;
  x2 = evenSum - oddSum;
}

template <class T>
DEBLUR_INLINE void butterfly8(Complex<T>* x) {
  butterfly4(x[0], x[2], x[4], x[6]);
  butterfly4(x[1], x[3], x[5], x[7]);
  const Complex<T> even[] = {x[0], x[2], x[4], x[6]};
  const Complex<T> odd0 = x[1];
  const Complex<T> odd1{x[3].re + x[3].im, x[3].im - x[3].re};  // times 1 − i
  const Complex<T> odd2 = x[5];
  const Complex<T> odd3{x[7].re - x[7].im, x[7].im + x[7].re};  // times 1 + i
  const Vec<T> plusRoot = Vec<T>::all(static_cast<T>(0.70710678118654752440));
  const Vec<T> minusRoot = Vec<T>::all(static_cast<T>(-0.70710678118654752440));
  x[0] = even[0] + odd0;
  x[4] = even[0] - odd0;
  x[1] = mulAdd(odd1, plusRoot, even[1]);
  x[5] = mulAdd(odd1, minusRoot, even[1]);
  turnAndAdd(even[2], odd2, x[2], x[6]);
  x[3] = mulAdd(odd3, minusRoot, even[3]);
  x[7] = mulAdd(odd3, plusRoot, even[3]);
}

// Any odd radix up to `capacity`. Mirrored pairs share their multiplications. A constant radix unrolls it whole.
template <int capacity, class T>
DEBLUR_INLINE void butterflyOdd(Complex<T>* x, int radix, const T* roots) {
  const int pairs = radix / 2;
  const Complex<T> first = x[0];
  Complex<T> sums[capacity / 2];
  Complex<T> differences[capacity / 2];
  for (int p = 0; p < pairs; ++p) {
    sums[p] = x[p + 1] + x[radix - 1 - p];
    differences[p] = x[radix - 1 - p] - x[p + 1];
    x[0] = x[0] + sums[p];
  }
  for (int q = 1; q <= pairs; ++q) {
    Complex<T> cosines = mulAdd(sums[0], Vec<T>::all(roots[2 * q]), first);
    Complex<T> sines = differences[0] * Vec<T>::all(roots[2 * q + 1]);
    int turn = q;
    for (int p = 1; p < pairs; ++p) {
      turn += turn + q < radix ? q : q - radix;
      cosines = mulAdd(sums[p], Vec<T>::all(roots[2 * turn]), cosines);
      sines = mulAdd(differences[p], Vec<T>::all(roots[2 * turn + 1]), sines);
    }
    turnAndAdd(cosines, sines, x[q], x[radix - q]);
  }
}

template <int capacity, class T>
DEBLUR_INLINE void butterfly(Complex<T>* x, int radix, const T* roots);

// A radix of outer × inner, as transforms of those two. Factors with no common divisor need no twiddles between them
// (Good, "The interaction algorithm and practical Fourier analysis").
template <int outer, int inner, class T>
DEBLUR_INLINE void butterflyOfTwo(Complex<T>* x, const T* roots) {
  constexpr int radix = outer * inner;
  constexpr bool isCoprime = outer != inner;
  T outerRoots[2 * outer];
  T innerRoots[2 * inner];
  for (int i = 0; i < 2 * outer; ++i) outerRoots[i] = roots[i / 2 * 2 * inner + i % 2];
  for (int i = 0; i < 2 * inner; ++i) innerRoots[i] = roots[i / 2 * 2 * outer + i % 2];
  Complex<T> halves[inner][outer];
  DEBLUR_UNROLL
  for (int j = 0; j < inner; ++j) {
    DEBLUR_UNROLL
    for (int i = 0; i < outer; ++i) halves[j][i] = x[(inner * i + (isCoprime ? outer : 1) * j) % radix];
    butterfly<outer>(halves[j], outer, outerRoots);
  }
  DEBLUR_UNROLL
  for (int i = 0; i < outer; ++i) {
    Complex<T> line[inner];
    DEBLUR_UNROLL
    for (int j = 0; j < inner; ++j)
      line[j] = isCoprime || i * j == 0 ? halves[j][i] : halves[j][i] * Complex<T>::all(roots + 2 * i * j);
    butterfly<inner>(line, inner, innerRoots);
    DEBLUR_UNROLL
    for (int j = 0; j < inner; ++j) x[i + outer * j] = line[isCoprime ? (i + outer * j) % inner : j];
  }
}

// `capacity` is the radix, except that maxRadix stands for any odd one.
template <int capacity, class T>
DEBLUR_INLINE void butterfly(Complex<T>* x, [[maybe_unused]] int radix, [[maybe_unused]] const T* roots) {
  if constexpr (capacity == 2) {
    const Complex<T> sum = x[0] + x[1];
    x[1] = x[0] - x[1];
    x[0] = sum;
  } else if constexpr (capacity == 4) {
    butterfly4(x[0], x[1], x[2], x[3]);
  } else if constexpr (capacity == 8) {
    butterfly8(x);
  } else if constexpr (capacity == 6) {
    butterflyOfTwo<2, 3>(x, roots);
  } else if constexpr (capacity == 16) {
    butterflyOfTwo<4, 4>(x, roots);
  } else {
    butterflyOdd<capacity>(x, radix, roots);
  }
}

// Turns frequencies k and n − k of a real signal, read as a complex one of half the length, into its own; or with
// `pack` back, which doubles them. With z the transform of the even samples plus i times the odd ones:
// X[k] = (z[k] + z*[n − k]) / 2 − i·twiddle·(z[k] − z*[n − k]) / 2.
template <bool pack, class T>
DEBLUR_INLINE void realButterfly(Complex<T>& low, Complex<T>& high, Complex<T> twiddle) {
  const Vec<T> half = Vec<T>::all(0.5);
  Complex<T> even{low.re + high.re, low.im - high.im};
  Complex<T> odd;
  if (pack) {
    odd = mulConjugate(Complex<T>{-(low.im + high.im), low.re - high.re}, twiddle);
  } else {
    even = even * half;
    odd = Complex<T>{low.im + high.im, high.re - low.re} * (twiddle * half);
  }
  low = even + odd;
  high = {even.re - odd.re, odd.im - even.im};
}
