#include <numeric>

#include "blind/matrix/model.h"
#include "linalg/svd.h"

namespace deblur {
namespace {

Matrix pseudoInverseOf(ConstMatrixView matrix, const Context& context) {
  constexpr double tolerance = 1e-10;  // leaves out only what is rounding
  Matrix inverse(matrix.height, matrix.width);
  pseudoInverse(matrix, tolerance, inverse, context);
  return inverse;
}

}  // namespace

void psfsFromSubspace(const MatrixModel& model, ConstMatrixView basis, const Context& context) {
  require(basis.width == model.pixels(), "a basis must fit its model");
  const int taps = model.taps();
  const Context serial = context.serial();
  context.forEach(model.pixels(), [&](size_t index) {
    const int pixel = static_cast<int>(index);
    if (model.support.data[pixel] == 0) return;
    Matrix window(basis.height, taps);
    for (int tap = 0; tap < taps; ++tap) {
      const int target = model.target(pixel, tap);
      for (int k = 0; k < basis.height && target >= 0; ++k) window.at(k, tap) = basis.at(target, k);
    }
    // The PSF with the longest projection onto the space is the first singular vector of the basis in its window.
    const Matrix left(taps, taps);
    const Matrix right(taps, taps);
    svd(product(plain(window), transposed(window), serial), left, right, serial);
    const double sign = std::accumulate(right.row(0), right.row(0) + taps, 0.0) < 0 ? -1 : 1;
    for (int tap = 0; tap < taps; ++tap) model.psfs.at(tap, pixel) = sign * right.at(tap, 0);
    model.clipAndScale(pixel);
  });
}

void pseudoInverseRound(const MatrixModel& model, const Context& context) {
  // Frames are rows here, so each product is the transpose of the paper's.
  const Matrix blur = product(plain(pseudoInverseOf(model.images, context.part(0, 0.5))), plain(model.frames), context);
  for (int pixel = 0; pixel < model.pixels(); ++pixel) {
    double* psf = model.psfs.row(pixel);
    for (int tap = 0; tap < model.taps(); ++tap) {
      psf[tap] = model.target(pixel, tap) >= 0 ? blur.at(model.target(pixel, tap), pixel) : 0;
    }
    model.clipAndScale(pixel);
    std::fill_n(blur.row(pixel), blur.width, 0.0);
    for (int tap = 0; tap < model.taps() && model.support.data[pixel] != 0; ++tap) {
      if (model.target(pixel, tap) >= 0) blur.at(model.target(pixel, tap), pixel) = psf[tap];
    }
  }
  const Matrix images = product(plain(model.frames), plain(pseudoInverseOf(blur, context.part(0.5, 1))), context);
  setImages(model, images, 1, false);
}

}  // namespace deblur
