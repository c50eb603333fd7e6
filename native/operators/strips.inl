template <class T>
void multiplySpectrum(T* values, const T* factors, size_t count, bool conjugate) {
  for (size_t i = 0; i < count; i += Complex<T>::size) {
    const Complex<T> value = Complex<T>::load(values + i);
    const Complex<T> factor = Complex<T>::load(factors + i);
    (conjugate ? mulConjugate(value, factor) : value * factor).store(values + i);
  }
}

// The spectrum of R along one strip. The floor keeps the padding, where H is zero too, from becoming 0 / 0.
template <class T>
struct StripPenalty {
  Vec<T> gradient;
  Vec<T> column;
  const T* rows;

  StripPenalty(const AxisTerms<T>& laplacian, int strip, Penalty penalty)
      : gradient(Vec<T>::all(static_cast<T>(penalty.gradient))),
        column(mulAdd(Vec<T>::load(laplacian.columns.data() + ptrdiff_t{strip} * Vec<T>::lanes), gradient,
                      Vec<T>::all(static_cast<T>(penalty.identity + 1e-20)))),
        rows(laplacian.rows.data()) {}

  DEBLUR_INLINE Vec<T> at(size_t row) const { return mulAdd(Vec<T>::all(rows[row]), gradient, column); }
};

// One strip of Blur::solve: `pull` becomes the spectrum of x, and `target` that of H·x.
template <class T>
void solveStrip(const T* transfer, const AxisTerms<T>& laplacian, int strip, Penalty penalty, T* target, T* pull) {
  const StripPenalty<T> regulariser(laplacian, strip, penalty);
  const size_t rows = laplacian.rows.size();
  for (size_t row = 0, i = 0; row < rows; ++row, i += Complex<T>::size) {
    const Complex<T> h = Complex<T>::load(transfer + i);
    const Complex<T> right = mulConjugate(Complex<T>::load(target + i), h) + Complex<T>::load(pull + i);
    const Complex<T> x = right * (Vec<T>::all(1) / (power(h) + regulariser.at(row)));
    x.store(pull + i);
    (x * h).store(target + i);
  }
}

template <class T>
void addPower(const T* values, T share, size_t count, T* powers) {
  for (size_t i = 0; i < count; i += Vec<T>::lanes)
    mulAdd(power(Complex<T>::load(values + 2 * i)), Vec<T>::all(share), Vec<T>::load(powers + i)).store(powers + i);
}

// Divides one strip by |H|² + R. `powers` are those of all the strips.
template <class T>
void divideStrip(const T* powers, const AxisTerms<T>& laplacian, int strip, Penalty penalty, T* values) {
  const StripPenalty<T> regulariser(laplacian, strip, penalty);
  const size_t rows = laplacian.rows.size();
  for (size_t row = 0, i = 0; row < rows; ++row, i += Complex<T>::size) {
    const Vec<T> gain =
        Vec<T>::all(1) / (Vec<T>::load(powers + (strip * rows + row) * Vec<T>::lanes) + regulariser.at(row));
    (Complex<T>::load(values + i) * gain).store(values + i);
  }
}
