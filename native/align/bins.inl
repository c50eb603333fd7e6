// `rows` are those of the plane, in the order of the blocks of a strip.

inline void addPowers(const Spectrum<float>& from, float weight, const std::vector<int>& rows, PlaneView<float> to) {
  const float* value = from.data();
  for (ptrdiff_t strip = 0; strip < from.strips(); ++strip) {
    for (size_t block = 0; block < rows.size(); ++block, value += Complex<float>::size) {
      float* sum = to.row(rows[block]) + strip * Floats::lanes;
      mulAdd(power(Complex<float>::load(value)), Floats::all(weight), Floats::load(sum)).store(sum);
    }
  }
}

// to = keep·to + factors·from. The two may be the same.
inline void scaleBins(const Spectrum<float>& from, PlaneView<const float> factors, const std::vector<int>& rows,
                      float keep, Spectrum<float>& to) {
  ptrdiff_t i = 0;
  for (ptrdiff_t strip = 0; strip < from.strips(); ++strip) {
    for (size_t block = 0; block < rows.size(); ++block, i += Complex<float>::size) {
      const Floats factor = Floats::load(factors.row(rows[block]) + strip * Floats::lanes);
      const Complex<float> kept = Complex<float>::load(to.data() + i) * Floats::all(keep);
      mulAdd(Complex<float>::load(from.data() + i), factor, kept).store(to.data() + i);
    }
  }
}

inline void addConjugateProducts(const float* transfer, const float* from, float weight, size_t count, float* to) {
  for (size_t i = 0; i < count; i += Complex<float>::size) {
    const Complex<float> product = mulConjugate(Complex<float>::load(from + i), Complex<float>::load(transfer + i));
    mulAdd(product, Floats::all(weight), Complex<float>::load(to + i)).store(to + i);
  }
}
