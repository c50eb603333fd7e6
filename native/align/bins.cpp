#include "align/bins.h"

#include <array>

#include "fft/complex.h"
#include "kernel/kernel.h"
#include "operators/spectral.h"

#define DEBLUR_KERNELS "align/bins.inl"
#include "simd/each_level.h"

namespace deblur {

Bins::Bins(int width, int height)
    : fourier_(width, height), rows_(height), radius_(blank()), laplacian_(blank()), inverseLaplacian_(blank()) {
  std::vector<double> across(fourier_.columns());
  for (size_t x = 0; x < across.size(); ++x) across[x] = secondDifference(fourier_.frequencyX(static_cast<int>(x)));
  for (int y = 0; y < height; ++y) {
    const int row = rows_[fourier_.rowPosition(y)] = (y + height / 2) % height;
    const double down = fourier_.frequencyY(y);
    const double bend = secondDifference(down);
    for (int x = 0; x < fourier_.columns(); ++x) {
      radius_.at(x, row) = static_cast<float>(std::sqrt(square(fourier_.frequencyX(x)) + square(down)));
      laplacian_.at(x, row) = static_cast<float>(across[x] + bend);
    }
  }
  mapPlanes(
      Context(), inverseLaplacian_, [](float bend) { return bend > 0 ? 1 / bend : 0; }, laplacian_);
}

Spectrum<float> Bins::blankSpectrum() const {
  Spectrum<float> spectrum = fourier_.makeSpectrum();
  spectrum.clear();
  return spectrum;
}

void Bins::addPower(const Spectrum<float>& from, float weight, PlaneView<float> to) const {
  DEBLUR_DISPATCH(addPowers(from, weight, rows_, to));
}

void Bins::scale(Spectrum<float>& values, PlaneView<const float> factors) const {
  DEBLUR_DISPATCH(scaleBins(values, factors, rows_, 0, values));
}

void Bins::addScaled(const Spectrum<float>& from, PlaneView<const float> factors, Spectrum<float>& to) const {
  DEBLUR_DISPATCH(scaleBins(from, factors, rows_, 1, to));
}

void Bins::addAdjoint(const Spectrum<float>& transfer, const Spectrum<float>& from, float weight,
                      Spectrum<float>& to) const {
  DEBLUR_DISPATCH(addConjugateProducts(transfer.data(), from.data(), weight, to.size(), to.data()));
}

Spectrum<float> Bins::product(const Spectrum<float>& a, const Spectrum<float>& b) const {
  Spectrum<float> result = fourier_.makeSpectrum();
  std::copy_n(a.data(), a.size(), result.data());
  multiplySpectrum(result.data(), b.data(), result.size(), false);
  return result;
}

Plane<float> Bins::overRings(PlaneView<const float> values) const {
  constexpr int rings = 24;
  const Plane<int> ringOf(values.width, values.height);
  mapPlanes(
      Context(), ringOf, [](float frequency) { return static_cast<int>(rings * std::sqrt(frequency)); }, radius_);
  // Neighbours are mostly of one ring, so each has a sum of its own, and need not wait for the last.
  constexpr int lanes = 4;
  std::array<std::array<float, rings>, lanes> sums{};
  std::array<std::array<int, rings>, lanes> counts{};
  forEachPlace(ringOf, [&](int ring, int x, int y) {
    sums[x % lanes][ring] += values.at(x, y);
    ++counts[x % lanes][ring];
  });
  for (int ring = 0; ring < rings; ++ring) {
    for (int lane = 1; lane < lanes; ++lane) {
      sums[0][ring] += sums[lane][ring];
      counts[0][ring] += counts[lane][ring];
    }
    sums[0][ring] /= static_cast<float>(std::max(counts[0][ring], 1));
  }
  Plane<float> means = blank();
  mapPlanes(
      Context(), means, [&](int ring) { return sums[0][ring]; }, ringOf);
  return means;
}

Spectrum<float> Bins::ofKnownGradients(PlaneView<const float> values, PlaneView<const float> known,
                                       const Context& context) const {
  const Plane<float> bend(values.width, values.height);
  const Rect inner{1, 1, values.width - 2, values.height - 2};
  const auto at = [&](PlaneView<const float> plane, int x, int y) {
    return plane.crop({1 + x, 1 + y, inner.width, inner.height});
  };
  const auto addAxis = [](float sum, float before, float here, float after, float knownBefore, float knownHere,
                          float knownAfter) {
    return sum + std::min(knownBefore, knownHere) * (here - before) + std::min(knownHere, knownAfter) * (here - after);
  };
  for (const int x : {0, 1}) {
    const int y = 1 - x;
    mapPlanes(context, bend.crop(inner), addAxis, bend.crop(inner), at(values, -x, -y), at(values, 0, 0),
              at(values, x, y), at(known, -x, -y), at(known, 0, 0), at(known, x, y));
  }
  Spectrum<float> spectrum = fourier_.forward(bend, context);
  scale(spectrum, inverseLaplacian_);
  return spectrum;
}

Plane<float> Bins::inverse(Spectrum<float> spectrum, const Context& context) const {
  Plane<float> signal(fourier_.width(), fourier_.height());
  fourier_.inverse(spectrum, signal, context);
  return signal;
}

Plane<float> Bins::lags(PlaneView<const float> values, int side, const Context& context) const {
  const float one = 1;
  Spectrum<float> spectrum = fourier_.kernelSpectrum({&one, 1, 1, 1}, context);
  scale(spectrum, values);
  return aboutOrigin(inverse(std::move(spectrum), context).view(), side, side);
}

}  // namespace deblur
