// A vector of complex numbers. In memory it is the real parts followed by the imaginary parts.

template <class T>
struct Complex {
  static constexpr ptrdiff_t size = 2 * ptrdiff_t{Vec<T>::lanes};  // in values of T

  Vec<T> re;
  Vec<T> im;

  static DEBLUR_INLINE Complex all(const T* pair) { return {Vec<T>::all(pair[0]), Vec<T>::all(pair[1])}; }
  static DEBLUR_INLINE Complex load(const T* from) { return {Vec<T>::load(from), Vec<T>::load(from + size / 2)}; }
  DEBLUR_INLINE void store(T* to) const {
    re.store(to);
    im.store(to + size / 2);
  }
};

template <class T>
DEBLUR_INLINE Complex<T> operator+(const Complex<T>& a, const Complex<T>& b) {
  return {a.re + b.re, a.im + b.im};
}

template <class T>
DEBLUR_INLINE Complex<T> operator-(const Complex<T>& a, const Complex<T>& b) {
  return {a.re - b.re, a.im - b.im};
}

template <class T>
DEBLUR_INLINE Complex<T> operator*(const Complex<T>& a, Vec<T> b) {
  return {a.re * b, a.im * b};
}

template <class T>
DEBLUR_INLINE Complex<T> operator*(const Complex<T>& a, const Complex<T>& b) {
  return {negMulAdd(a.im, b.im, a.re * b.re), mulAdd(a.re, b.im, a.im * b.re)};
}

// a times the conjugate of b.
template <class T>
DEBLUR_INLINE Complex<T> mulConjugate(const Complex<T>& a, const Complex<T>& b) {
  return {mulAdd(a.im, b.im, a.re * b.re), negMulAdd(a.re, b.im, a.im * b.re)};
}

template <class T>
DEBLUR_INLINE Complex<T> mulAdd(const Complex<T>& a, Vec<T> b, const Complex<T>& c) {
  return {mulAdd(a.re, b, c.re), mulAdd(a.im, b, c.im)};
}

// The squared magnitude.
template <class T>
DEBLUR_INLINE Vec<T> power(const Complex<T>& a) {
  return mulAdd(a.re, a.re, a.im * a.im);
}
