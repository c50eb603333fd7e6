// Vec with a single lane: for any CPU, and for data too thin to fill a vector. vec.inl describes the operations.

template <class T>
struct Vec {
  static constexpr int lanes = 1;
  T raw;
  static DEBLUR_INLINE Vec all(T value) { return {value}; }
  static DEBLUR_INLINE Vec load(const T* from) { return {*from}; }
  DEBLUR_INLINE void store(T* to) const { *to = raw; }
};
using Floats = Vec<float>;
using Doubles = Vec<double>;

template <class T>
DEBLUR_INLINE Vec<T> operator+(Vec<T> a, Vec<T> b) {
  return {a.raw + b.raw};
}
template <class T>
DEBLUR_INLINE Vec<T> operator-(Vec<T> a, Vec<T> b) {
  return {a.raw - b.raw};
}
template <class T>
DEBLUR_INLINE Vec<T> operator*(Vec<T> a, Vec<T> b) {
  return {a.raw * b.raw};
}
template <class T>
DEBLUR_INLINE Vec<T> operator/(Vec<T> a, Vec<T> b) {
  return {a.raw / b.raw};
}
template <class T>
DEBLUR_INLINE Vec<T> min(Vec<T> a, Vec<T> b) {
  return a.raw < b.raw ? a : b;
}
template <class T>
DEBLUR_INLINE Vec<T> max(Vec<T> a, Vec<T> b) {
  return a.raw > b.raw ? a : b;
}
template <class T>
DEBLUR_INLINE Vec<T> abs(Vec<T> a) {
  return {std::abs(a.raw)};
}
template <class T>
DEBLUR_INLINE Vec<T> sqrt(Vec<T> a) {
  return {std::sqrt(a.raw)};
}
template <class T>
DEBLUR_INLINE Vec<T> mulAdd(Vec<T> a, Vec<T> b, Vec<T> c) {
  return a * b + c;
}
template <class T>
DEBLUR_INLINE Vec<T> negMulAdd(Vec<T> a, Vec<T> b, Vec<T> c) {
  return c - a * b;
}
template <class T>
DEBLUR_INLINE Vec<T> ifLess(Vec<T> a, Vec<T> b, Vec<T> yes, Vec<T> no) {
  return a.raw < b.raw ? yes : no;
}
template <class T>
DEBLUR_INLINE void zip(Vec<T> a, Vec<T> b, Vec<T>& low, Vec<T>& high) {
  low = a;
  high = b;
}
template <class T>
DEBLUR_INLINE void unzip(Vec<T> low, Vec<T> high, Vec<T>& a, Vec<T>& b) {
  a = low;
  b = high;
}
DEBLUR_INLINE Floats slide(Floats before, Floats /*now*/) { return before; }

DEBLUR_INLINE void prefetch(const void* /*address*/) {}
