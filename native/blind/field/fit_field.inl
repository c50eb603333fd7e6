// sum += factors · values, or with `conjugate` the factors' conjugates, over `count` values of spectra.
inline void addSpectrumProduct(const float* factors, bool conjugate, const float* values, size_t count, float* sum) {
  constexpr size_t lanes = Floats::lanes;
  const Floats sign = Floats::all(conjugate ? -1.0F : 1.0F);
  for (size_t i = 0; i < count; i += 2 * lanes) {
    const Floats real = Floats::load(factors + i);
    const Floats imaginary = sign * Floats::load(factors + i + lanes);
    const Floats x = Floats::load(values + i);
    const Floats y = Floats::load(values + i + lanes);
    negMulAdd(imaginary, y, mulAdd(real, x, Floats::load(sum + i))).store(sum + i);
    mulAdd(imaginary, x, mulAdd(real, y, Floats::load(sum + i + lanes))).store(sum + i + lanes);
  }
}
