#pragma once

#include <array>
#include <cstdint>

#include "blind/shake/model.h"
#include "fft/fourier.h"

namespace deblur {

// How much stronger than average a scene is in each direction of its spectrum, as logarithms that sum to zero. Without
// these, a scene's long straight edges would show in the kernel as streaks.
constexpr int directionCount = 32;
using DirectionGains = std::vector<float>;

// How a sharp scene's amplitude falls with frequency, beyond the 1/f of sparse gradients: by L^−tilt / (1 +
// softness·L), where L is the spectrum of the Laplacian. What this accounts for is not taken for blur.
struct Falloff {
  float tilt = 0;
  float softness = 0;
};

struct SceneSettings {
  Ramp annealing;  // noise added to the model, at a contrast of 0.2: it hides all but the strong edges
  Ramp edgeShare;  // about this share of the pixels count as edges
  // The texture is set so many times too weak, which draws the kernel's light together: at 1 the kernel grows a halo,
  // and well above 1 it loses its faint parts.
  Ramp textureDiscount;
  Falloff falloff;
};

// What the loops over frequencies in scene.inl read. Spectra have two values for each frequency, and the rest one.
struct SceneSpectra {
  const float* picture;
  const float* transfer;
  const float* cartoon;  // of ∇ᵀ applied to the cartoon's gradients
  const float* laplacian;
  const float* inverseLaplacian;  // 0 for the mean, and in a spectrum's padding
  const float* shape;             // the falloff times the direction's gain
  const float* direction;         // from 0, straight up, to directionCount, straight down; in order along a row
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
  // The cost's first two derivatives by each direction's gain. These are not weighted.
  std::array<float, directionCount> slopes{};
  std::array<float, directionCount> curvatures{};
};

// What the picture says of the scene's gradients along a row is made from these, whenever it is needed.
struct EvidenceRow {
  const float* scene;
  const float* below;
  const float* cartoonX;
  const float* cartoonY;
  float gain;
};

// The mean derivative of the shrinkage, and how fast that falls with the log of the threshold.
struct ShrinkageSums {
  double derivative = 0;
  double fall = 0;
};

// What is believed about the sharp scene behind a blurred picture: a cartoon of its strong edges, plus Gaussian
// texture. With the texture integrated out, each frequency of the picture is
//
//   Y ~ N(K·cartoon, |K|²·texture + noise²),
//
// and the negative log of that is the cost of a kernel K. A best-fitting scene would favour no blur at all; this does
// not (Levin, Weiss, Durand and Freeman, "Efficient marginal likelihood optimization in blind deconvolution").
//
// The cartoon is found by VAMP (Rangan, Schniter and Fletcher, "Vector approximate message passing") between a Wiener
// filter and a shrinkage η of gradients. Each has its own input taken out of its output, so that the cartoon does not
// simply repeat the picture. With α the share of the Wiener filter's scene that the picture decides:
//
//   r = ∇cartoon + 2·(∇scene − ∇cartoon) / (1 + α)       ∇cartoon′ = (η(r) − η̄′·r) / (1 − η̄′), damped
class Scene final : public SceneModel {
 public:
  // Pixels where `valid` is 0, and those past the frame, are unknowns, no darker than `grey` where they are `visible`.
  // `grey` has zero mean and a contrast of about 0.2. The scene keeps `gains` up to date.
  Scene(PlaneView<const float> grey, PlaneView<const float> valid, PlaneView<const float> visible, float noise,
        PlaneView<const float> kernel, const SceneSettings& settings, DirectionGains& gains, const Context& context);

  void setKernel(PlaneView<const float> kernel) override;
  void update(float fraction) override;
  KernelCost kernelCost() override;
  double cost() const override;

 private:
  // One round of messages.
  void updateCartoon(float edgeShare);
  // Fits the texture to what the cartoon leaves unexplained.
  void updateTexture(float discount, bool fitDirections);
  void describeFrequencies(Falloff falloff);
  void applyGains();
  float solveForScene();
  float fitThreshold(float edgeShare, float gain);
  EvidenceRow evidenceAt(int y, float gain) const;
  void updateGains(const std::vector<TextureSums>& strips);
  SceneSpectra spectra() const;

  template <class Body>
  void forEachRow(const Body& body) const {
    context_.forRows(fourier_.width(), fourier_.height(), [&](int begin, int end) {
      for (int y = begin; y < end; ++y) body(y);
    });
  }

  Context context_;
  SceneSettings settings_;
  float noise_;
  int rounds_ = 0;
  Rect frame_;
  int kernelWidth_;
  int kernelHeight_;
  Fourier<float> fourier_;
  float knownPixels_ = 1;
  float noisePower_ = 1;
  float texturePower_;   // of each gradient
  float threshold_ = 0;  // the squared gradient at which half is kept; 0 before the first round
  DirectionGains& gains_;

  Plane<float> picture_, unknown_, floor_, fillSpeed_, scene_, work_;
  Plane<float> cartoonX_, cartoonY_;  // the cartoon's gradients; column x of cartoonX_ is stored at x + 1
  Spectrum<float> pictureSpectrum_, transfer_, cartoonSpectrum_, first_, second_;

  // One value for each frequency, in the order of a Spectrum.
  Buffer<float> laplacian_, inverseLaplacian_, falloff_, shape_, direction_;
};

}  // namespace deblur
