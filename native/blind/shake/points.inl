// Turns H·x into data / H·x − 1. A pedestal keeps the ground's noise from counting.
inline void compareLight(PlaneView<const float> data, PlaneView<const float> under, PlaneView<const float> over,
                         float pedestal, PlaneView<float> blurred) {
  const Floats zero = Floats::all(0);
  for (ptrdiff_t i = 0; i < data.height * data.stride; i += Floats::lanes) {
    const Floats guess = max(Floats::load(blurred.data + i), zero);
    const Floats lack = (Floats::load(data.data + i) - guess) / (guess + Floats::all(pedestal));
    (lack * ifLess(lack, zero, Floats::load(over.data + i), Floats::load(under.data + i))).store(blurred.data + i);
  }
}

// Richardson–Lucy's step with momentum, in which light that is well under `faint` loses a share.
inline void multiplyLight(PlaneView<const float> correction, float sparsity, float faint, float momentum,
                          PlaneView<float> ahead, PlaneView<float> scene) {
  for (ptrdiff_t i = 0; i < scene.height * scene.stride; i += Floats::lanes) {
    const Floats light = Floats::load(ahead.data + i);
    const Floats level = light + Floats::all(faint);
    const Floats factor = max(Floats::load(correction.data + i) + Floats::all(1), Floats::all(0));
    const Floats next = max(light * factor * level / (level + Floats::all(sparsity * faint)), Floats::all(1e-12F));
    max(mulAdd(next - Floats::load(scene.data + i), Floats::all(momentum), next), next * Floats::all(0.5F))
        .store(ahead.data + i);
    next.store(scene.data + i);
  }
}
