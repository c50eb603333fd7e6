// Writes the next scene over `before`. `correction` is the likelihood's gradient. Neighbours wrap around the window.
inline void descendRow(const float* correction, PlaneView<const float> gain, PlaneView<const float> data,
                       PlaneView<const float> scene, int sliceHeight, const Descent& descent, PlaneView<float> before,
                       int y) {
  const auto rowAt = [&](int offset) { return scene.row(foldIndex(y + offset, scene.height, Boundary::periodic)); };
  const float* here = scene.row(y);
  const float* above = rowAt(y % sliceHeight == 0 ? sliceHeight - 1 : -1);
  const float* below = rowAt((y + 1) % sliceHeight == 0 ? 1 - sliceHeight : 1);
  const float* inFront = rowAt(-sliceHeight);
  const float* behind = rowAt(sliceHeight);
  const Floats zero = Floats::all(0);
  const Floats across = Floats::all(descent.across);
  const Floats deep = Floats::all(descent.deep);
  const Floats stiffness = Floats::all(4 * descent.across + 2 * descent.deep);
  const int last = scene.width - Floats::lanes;
  Floats previous = Floats::load(here + last);
  for (int x = 0; x <= last; x += Floats::lanes) {
    const Floats light = Floats::load(here + x);
    const Floats right = x < last ? Floats::load(here + x + 1) : reverse(slide(Floats::all(here[0]), reverse(light)));
    const Floats beside = slide(previous, light) + right + Floats::load(above + x) + Floats::load(below + x);
    const Floats pull = negMulAdd(stiffness, light,
                                  mulAdd(deep, Floats::load(inFront + x) + Floats::load(behind + x), across * beside));
    const Floats measured =
        max(Floats::load(data.row(y) + x) - Floats::all(descent.background), zero) + Floats::all(descent.pedestal);
    const Floats scale = mulAdd(measured, Floats::all(descent.dataShare), light) * Floats::load(gain.row(y) + x) *
                         Floats::all(descent.length);
    const Floats level = mulAdd(measured, Floats::all(descent.floorShare), light);
    const Floats move =
        mulAdd(Floats::load(correction + x), level, pull) * scale / mulAdd(stiffness + stiffness, scale, level);
    const Floats next = mulAdd(light - Floats::load(before.row(y) + x), Floats::all(descent.momentum), light + move);
    ifLess(next, Floats::all(1e-15F), zero, next).store(before.row(y) + x);
    previous = light;
  }
}
