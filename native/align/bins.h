#pragma once

#include "fft/fourier.h"

namespace deblur {

// A real transform, with planes that hold one real number for each of its frequencies. In those, neighbouring
// frequencies are neighbours: the columns rise from 0, and the middle row is 0.
class Bins {
 public:
  Bins(int width, int height);

  const Fourier<float>& fourier() const { return fourier_; }
  Plane<float> blank() const { return {fourier_.columns(), fourier_.height()}; }
  Spectrum<float> blankSpectrum() const;
  // In cycles per pixel.
  PlaneView<const float> radius() const { return radius_; }
  // The spectrum of ∇ᵀ∇.
  PlaneView<const float> laplacian() const { return laplacian_; }
  // 0 for the mean.
  PlaneView<const float> inverseLaplacian() const { return inverseLaplacian_; }

  // to += weight·|from|²
  void addPower(const Spectrum<float>& from, float weight, PlaneView<float> to) const;
  // values *= factors
  void scale(Spectrum<float>& values, PlaneView<const float> factors) const;
  // to += factors·from
  void addScaled(const Spectrum<float>& from, PlaneView<const float> factors, Spectrum<float>& to) const;
  // to += weight·conj(transfer)·from
  void addAdjoint(const Spectrum<float>& transfer, const Spectrum<float>& from, float weight,
                  Spectrum<float>& to) const;
  Spectrum<float> product(const Spectrum<float>& a, const Spectrum<float>& b) const;

  // For each frequency, the mean of the values in its ring. The rings widen outwards.
  Plane<float> overRings(PlaneView<const float> values) const;

  // The spectrum of the picture whose gradients are nearest to those that are known, and to 0 elsewhere. Nothing may be
  // known on the outermost pixels.
  Spectrum<float> ofKnownGradients(PlaneView<const float> values, PlaneView<const float> known,
                                   const Context& context) const;

  // It uses the spectrum up.
  Plane<float> inverse(Spectrum<float> spectrum, const Context& context) const;
  // The inverse transform of a real spectrum, such as a power, about its origin.
  Plane<float> lags(PlaneView<const float> values, int side, const Context& context) const;

 private:
  Fourier<float> fourier_;
  std::vector<int> rows_;  // of a plane, for each block of a strip
  Plane<float> radius_;
  Plane<float> laplacian_;
  Plane<float> inverseLaplacian_;
};

}  // namespace deblur
