#include "solvers/sieve.h"

namespace deblur {

template <class T>
void sift(PlaneView<T> volume, int slices, T tap, const Context& context) {
  context.forEach(slices, [&](size_t z) {
    const PlaneView<T> slice = volume.slice(static_cast<int>(z), slices);
    const int width = slice.width;
    std::vector<T> above(slice.data, slice.data + width);
    std::vector<T> mixed(width + 2);
    for (int y = 0; y < slice.height; ++y) {
      T* const row = slice.row(y);
      const T* const below = slice.row(std::min(y + 1, slice.height - 1));
      for (int x = 0; x < width; ++x) mixed[x + 1] = row[x] + tap * (above[x] + below[x] - 2 * row[x]);
      mixed[0] = mixed[1];
      mixed[width + 1] = mixed[width];
      std::copy_n(row, width, above.begin());
      for (int x = 0; x < width; ++x) row[x] = mixed[x + 1] + tap * (mixed[x] + mixed[x + 2] - 2 * mixed[x + 1]);
    }
  });
}

template void sift(PlaneView<float>, int, float, const Context&);

KernelField sifted(const KernelField& field, double tap, std::vector<double>& taps, const Context& context) {
  const int slices = field.depth() * field.layers() * field.nodes();
  KernelField wider = field;
  wider.width += 2;
  wider.height += 2;
  taps.assign(static_cast<size_t>(wider.width) * wider.height * slices, 0);
  wider.data = {taps.data(), taps.size()};
  const PlaneView<const double> from{field.data.data, field.width, field.height * slices, field.width};
  const PlaneView<double> to{taps.data(), wider.width, wider.height * slices, wider.width};
  for (int z = 0; z < slices; ++z)
    copyPlane(from.slice(z, slices), to.slice(z, slices).crop({1, 1, field.width, field.height}));
  sift(to, slices, tap, context);
  return wider;
}

}  // namespace deblur
