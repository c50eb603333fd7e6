#include "blind/ayers_dainty/ayers_dainty.h"

#include <cmath>
#include <vector>

#include "operators/arithmetic.h"
#include "operators/spectral.h"
#include "optim/simplex.h"

namespace deblur {
namespace {

// Where the divisor's power is under these, a quotient gives way to the last estimate. Higher is steadier and slower.
constexpr double imageDamping = 0.1;  // of the PSF's power at frequency zero
constexpr double psfDamping = 0.03;   // of the image's mean power

class Iteration {
 public:
  Iteration(const BlindPicture& picture, const Context& context)
      : picture_(picture),
        context_(context),
        frame_{picture.psf.width / 2, picture.psf.height / 2, picture.support.width, picture.support.height},
        fourier_(fastLength(frame_.width + picture.psf.width), fastLength(frame_.height + picture.psf.height)),
        psf_(blank()),
        psfExcess_(blank()),
        work_(blank()) {
    forEachTap([&](double& tap, int x, int y) { psf_.at(x, y) = tap; });
    transfer_ = spectrumOf(psf_);
    for (int c = 0; c < picture.blurred.height; ++c) {
      Colour& colour = colours_.emplace_back(Colour{blank(), blank(), blank(), {}, {}});
      forEachPixel([&](int x, int y, size_t pixel) { colour.blurred.at(x, y) = picture.blurred.row(c)[pixel]; });
      copyPlane(colour.blurred, colour.image);
      constrainImage(colour.image);
      colour.blurredSpectrum = spectrumOf(colour.blurred);
    }
  }

  // Returns the relative residual.
  double round() {
    for (Colour& colour : colours_) updateImage(colour);
    updatePsf();
    double misfit = 0;
    double size = 1e-300;
    for (Colour& colour : colours_) {
      applyTransfer<double>(fourier_, transfer_, false, colour.image, work_, context_);
      // Past the frame nothing was seen, so the picture there is taken to be what the estimate predicts.
      for (int y = 0; y < frame_.height; ++y) {
        context_.check();
        for (int x = frame_.left; x < frame_.left + frame_.width; ++x) {
          const double seen = colour.blurred.at(x, frame_.top + y);
          const double error = std::exchange(work_.at(x, frame_.top + y), seen) - seen;
          misfit += error * error;
          size += seen * seen;
        }
      }
      fourier_.forward(work_, colour.blurredSpectrum, context_);
    }
    return std::sqrt(misfit / size);
  }

  void keep() {
    forEachTap([&](double& tap, int x, int y) { tap = psf_.at(x, y); });
    for (size_t c = 0; c < colours_.size(); ++c) {
      double* image = picture_.image.row(static_cast<int>(c));
      forEachPixel([&](int x, int y, size_t pixel) { image[pixel] = colours_[c].image.at(x, y); });
    }
  }

 private:
  struct Colour {
    Matrix blurred;
    Matrix image;
    Matrix excess;
    Spectrum<double> blurredSpectrum;
    Spectrum<double> imageSpectrum;
  };
  struct Quotient {
    const Spectrum<double>* dividend;
    const Spectrum<double>* divisor;
  };

  Matrix blank() const { return {fourier_.width(), fourier_.height()}; }

  Spectrum<double> spectrumOf(ConstMatrixView plane) const {
    Spectrum<double> spectrum = fourier_.makeSpectrum();
    fourier_.forward(plane, spectrum, context_);
    return spectrum;
  }

  template <class Visit>
  void forEachPixel(const Visit& visit) const {
    for (int y = 0; y < frame_.height; ++y) {
      context_.check();
      for (int x = 0; x < frame_.width; ++x)
        visit(frame_.left + x, frame_.top + y, static_cast<size_t>(y) * frame_.width + x);
    }
  }

  // The PSF lies around the plane's corner.
  template <class Visit>
  void forEachTap(const Visit& visit) const {
    const MatrixView psf = picture_.psf;
    for (int y = 0; y < psf.height; ++y) {
      for (int x = 0; x < psf.width; ++x) {
        visit(psf.at(x, y), foldIndex(x - psf.width / 2, psf_.width, Boundary::periodic),
              foldIndex(y - psf.height / 2, psf_.height, Boundary::periodic));
      }
    }
  }

  // Sets `estimate` and `excess` to the damped quotient plus what the constraints took away last time. Handing that
  // back, as ADMM does, keeps the two domains from undoing each other's work.
  void divide(const std::vector<Quotient>& quotients, double damping, MatrixView estimate, MatrixView excess) {
    combine<double>(1, estimate, -1, excess, context_);
    Spectrum<double> spectrum = spectrumOf(estimate);
    const int lanes = fourier_.lanes();
    double* values = spectrum.data();
    fourier_.forEachStrip(context_, [&](int strip) {
      fourier_.forEachBin(strip, [&](int /*column*/, int /*row*/, size_t i) {
        double real = damping * values[i];
        double imaginary = damping * values[i + lanes];
        double power = damping;
        for (const Quotient& quotient : quotients) {
          const double* g = quotient.dividend->data() + i;
          const double* d = quotient.divisor->data() + i;
          real += d[0] * g[0] + d[lanes] * g[lanes];
          imaginary += d[0] * g[lanes] - d[lanes] * g[0];
          power += d[0] * d[0] + d[lanes] * d[lanes];
        }
        values[i] = real / power;
        values[i + lanes] = imaginary / power;
      });
    });
    fourier_.inverse(spectrum, estimate, context_);
    combine<double>(1, excess, 1, estimate, context_);
    copyPlane(excess, estimate);
  }

  // Past the frame the scene may be bright wherever the support reaches the edge.
  void constrainImage(MatrixView image) const {
    context_.forRows(image.width, image.height, [&](int begin, int end) {
      for (int y = begin; y < end; ++y) {
        const uint8_t* support = picture_.support.row(std::clamp(y - frame_.top, 0, frame_.height - 1));
        for (int x = 0; x < image.width; ++x) {
          const bool inside = support[std::clamp(x - frame_.left, 0, frame_.width - 1)] != 0;
          image.at(x, y) = inside ? std::max(image.at(x, y), 0.0) : 0;
        }
      }
    });
  }

  void updateImage(Colour& colour) {
    divide({{&colour.blurredSpectrum, &transfer_}}, imageDamping, colour.image, colour.excess);
    constrainImage(colour.image);
    combine<double>(1, colour.excess, -1, colour.image, context_);
    colour.imageSpectrum = spectrumOf(colour.image);
  }

  void updatePsf() {
    std::vector<Quotient> quotients;
    double power = 1e-100;
    for (const Colour& colour : colours_) {
      quotients.push_back({&colour.blurredSpectrum, &colour.imageSpectrum});
      power += dot<double>(colour.image, colour.image, context_);
    }
    copyPlane(psf_, work_);
    divide(quotients, psfDamping * power, work_, psfExcess_);
    std::vector<double> taps;
    forEachTap([&](double& /*kept*/, int x, int y) { taps.push_back(work_.at(x, y)); });
    projectOntoSimplex(taps.data(), static_cast<int>(taps.size()));
    auto tap = taps.begin();
    forEachTap([&](double& /*kept*/, int x, int y) { psf_.at(x, y) = *tap++; });
    combine<double>(1, psfExcess_, -1, psf_, context_);
    transfer_ = spectrumOf(psf_);
  }

  const BlindPicture& picture_;
  const Context& context_;
  Rect frame_;  // within the padded planes
  Fourier2d<double> fourier_;
  Matrix psf_;
  Matrix psfExcess_;
  Matrix work_;
  Spectrum<double> transfer_;
  std::vector<Colour> colours_;
};

}  // namespace

void ayersDainty(const BlindPicture& picture, int rounds, double* history, const Context& context) {
  Iteration iteration(picture, context);
  double least = INFINITY;
  for (int round = 0; round < rounds; ++round) {
    history[round] = iteration.round();
    if (history[round] < least) iteration.keep();
    least = std::min(least, history[round]);
    context.progress((round + 1.0) / rounds);
  }
}

}  // namespace deblur
