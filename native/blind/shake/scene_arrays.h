#pragma once

#include <cstddef>

namespace deblur {

// What the loops over frequencies in scene.inl read. Spectra have two values for each frequency, and the rest one.
struct SceneSpectra {
  const float* picture;
  const float* transfer;
  const float* cartoon;  // of ∇ᵀ applied to the cartoon's gradients
  const float* laplacian;
  const float* inverseLaplacian;  // 0 for the mean, and in a spectrum's padding
  const float* shape;             // the falloff times the direction's gain
  float texturePower;
  float noisePower;
  float pixels;       // of the transform
  float knownPixels;  // those that are data
};

// Sums over frequencies, each weighted by the texture's share of the variance there.
struct TextureSums {
  double weight = 0;
  double misfit = 0;     // the residual's power over its variance
  double shortfall = 0;  // the residual's correlation with the blurred cartoon, over its variance
};

// The mean derivative of the shrinkage, and how fast that falls with the log of the threshold.
struct ShrinkageSums {
  double derivative = 0;
  double fall = 0;
};

}  // namespace deblur
