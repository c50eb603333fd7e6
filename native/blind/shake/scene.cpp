#include "blind/shake/scene.h"

#include <numeric>

#include "fft/complex.h"
#include "image/arithmetic.h"
#include "image/tone.h"
#include "kernel/kernel.h"
#include "operators/spectral.h"

#define DEBLUR_KERNELS "blind/shake/scene.inl"
#include "simd/each_level.h"

namespace deblur {
namespace {

constexpr int widestVector = 16;

// A first guess for a picture whose standard deviation is 0.2, and bounds that keep a degenerate picture finite.
constexpr float firstTexturePower = 2.5e-3F;
constexpr float leastTexturePower = 1e-8F;
constexpr float mostTexturePower = 1e2F;

// Larger steps converge sooner, and then oscillate.
constexpr float cartoonStep = 0.68F;
constexpr float fillMomentum = 0.7F;
constexpr double gainStep = 0.5;

// Holds at zero the gain of a direction that the picture says nothing about, as a share of the mean curvature.
constexpr double gainRestraint = 0.003;

// Above 1, a scene that the cartoon explains well is discounted less than one that is all texture.
constexpr double shortfallWeight = 1.1;

// Bridges the gap from the last of `known` lines round to the first, smoother the further from either.
template <class At>
void bridge(int known, int period, int length, const At& at) {
  std::vector<float> line(length);
  const int gap = period - known;
  for (const bool forwards : {true, false}) {
    for (int i = 0; i < length; ++i) line[i] = at(forwards ? known - 1 : 0, i);
    for (int distance = 0; distance < gap; ++distance) {
      const float along = static_cast<float>(distance + 1) / static_cast<float>(gap + 1);
      const float weight = 1 - along * along * (3 - 2 * along);
      float before = line[0];
      for (int i = 0; i < length; ++i) {
        const float here = line[i];
        at(forwards ? known + distance : period - 1 - distance, i) += weight * here;
        line[i] = (before + here + line[std::min(i + 1, length - 1)]) / 3;
        before = here;
      }
    }
  }
}

// Calls measure(begin, end) for the frequencies of each strip, and returns the answers in order.
template <class Measure>
auto mapStrips(const Fourier<float>& fourier, const Context& context, const Measure& measure) {
  const size_t count = static_cast<size_t>(fourier.height()) * fourier.lanes();
  std::vector<decltype(measure(count, count))> answers(fourier.strips());
  fourier.forEachStrip(context, [&](int strip) { answers[strip] = measure(strip * count, (strip + 1) * count); });
  return answers;
}

double total(const std::vector<double>& values) { return std::accumulate(values.begin(), values.end(), 0.0); }

}  // namespace

Scene::Scene(PlaneView<const float> grey, PlaneView<const float> valid, PlaneView<const float> visible, float noise,
             PlaneView<const float> kernel, const SceneSettings& settings, DirectionGains& gains,
             const Context& context)
    : context_(context),
      settings_(settings),
      noise_(noise),
      frame_{0, 0, grey.width, grey.height},
      kernelWidth_(kernel.width),
      kernelHeight_(kernel.height),
      fourier_(fastLength(std::max(grey.width, kernel.width) + kernel.width + 4, widestVector),
               fastLength(std::max(grey.height, kernel.height) + kernel.height + 4, 2)),
      texturePower_(firstTexturePower),
      gains_(gains) {
  gains_.resize(directionCount);
  const int width = fourier_.width();
  const int height = fourier_.height();
  for (Plane<float>* plane : {&picture_, &unknown_, &floor_, &fillSpeed_, &work_, &cartoonY_}) {
    *plane = Plane<float>(width, height);
  }
  for (Plane<float>* plane : {&scene_, &cartoonX_}) *plane = Plane<float>(width + 1, height);
  for (Spectrum<float>* spectrum : {&pictureSpectrum_, &cartoonSpectrum_, &first_, &second_}) {
    *spectrum = fourier_.makeSpectrum();
  }
  cartoonSpectrum_.clear();

  fillPlane<float>(unknown_, 1);
  mapPlanes(
      context, unknown_.crop(frame_), [](float share) { return share < leastValid ? 1.F : 0.F; }, valid);
  fillPlane<float>(floor_, -INFINITY);
  mapPlanes(
      context, floor_.crop(frame_), [](float value, float share) { return share < 0.5F ? -INFINITY : value; }, grey,
      visible);
  const double known = 1.0 * width * height - dot<float>(unknown_, unknown_, context);
  knownPixels_ = static_cast<float>(std::max(known, 1.0));

  copyPlane(grey, picture_);
  bridge(grey.width, width, grey.height, [&](int x, int y) -> float& { return picture_.at(x, y); });
  bridge(grey.height, height, width, [&](int y, int x) -> float& { return picture_.at(x, y); });
  fourier_.forward(picture_, pictureSpectrum_, context_);
  describeFrequencies(settings.falloff);
  setKernel(kernel);
}

void Scene::describeFrequencies(Falloff falloff) {
  for (Buffer<float>* values : {&laplacian_, &inverseLaplacian_, &falloff_, &shape_, &direction_})
    *values = Buffer<float>(first_.size() / 2);
  const AxisTerms<float> terms(fourier_, secondDifference);
  // Against the width, as a column's is its number. The highest row is as much one way as the other, and counts as up.
  const AxisTerms<float> frequencies(
      fourier_, [&](double frequency) { return (frequency < 0.5 ? frequency : -frequency) * fourier_.width(); });
  fourier_.forEachStrip(context_, [&](int strip) {
    const size_t at = strip * first_.stripSize() / 2;
    DEBLUR_CALL(describeStrip(terms, strip, fourier_.columns(), falloff, &laplacian_[at], &inverseLaplacian_[at],
                              &falloff_[at]));
    DEBLUR_CALL(findDirections(frequencies.rows, strip, &direction_[at]));
  });
  applyGains();
}

void Scene::applyGains() {
  std::array<float, directionCount> factors{};
  std::transform(gains_.begin(), gains_.end(), factors.begin(), [](float gain) { return std::exp(gain); });
  DEBLUR_CALL(scaleByDirection(falloff_.data(), direction_.data(), factors.data(), shape_.size(), shape_.data()));
}

SceneSpectra Scene::spectra() const {
  const float pixels = static_cast<float>(fourier_.width()) * static_cast<float>(fourier_.height());
  return {pictureSpectrum_.data(),
          transfer_.data(),
          cartoonSpectrum_.data(),
          laplacian_.data(),
          inverseLaplacian_.data(),
          shape_.data(),
          direction_.data(),
          texturePower_,
          noisePower_,
          pixels,
          knownPixels_};
}

void Scene::setKernel(PlaneView<const float> kernel) { transfer_ = fourier_.kernelSpectrum(kernel, context_); }

// Returns the share of the scene that the picture decides; the cartoon decides the rest.
float Scene::solveForScene() {
  const int width = fourier_.width();
  const SceneSpectra model = spectra();
  const double decided = total(mapStrips(fourier_, context_, [&](size_t begin, size_t end) {
    const double sum = DEBLUR_CALL(solveForScene(model, begin, end, first_.data(), second_.data()));
    fourier_.transformStrip(first_.data() + 2 * begin, Direction::inverse, context_);
    fourier_.transformStrip(second_.data() + 2 * begin, Direction::inverse, context_);
    return sum;
  }));
  fourier_.inverseRows(first_, scene_.crop({0, 0, width, fourier_.height()}), context_);
  fourier_.inverseRows(second_, work_, context_);
  forEachRow([&](int y) {
    scene_.at(width, y) = scene_.at(0, y);
    DEBLUR_DISPATCH(
        fillRow(work_.row(y), unknown_.row(y), floor_.row(y), fillMomentum, width, fillSpeed_.row(y), picture_.row(y)));
  });
  fourier_.forward(picture_, pictureSpectrum_, context_);
  return static_cast<float>(decided / fourier_.columns() / fourier_.height());
}

EvidenceRow Scene::evidenceAt(int y, float gain) const {
  return {scene_.row(y), scene_.row((y + 1) % scene_.height), cartoonX_.row(y) + 1, cartoonY_.row(y), gain};
}

// Newton's steps on a sample of the rows. Returns the mean derivative of the shrinkage, which is near `edgeShare`.
float Scene::fitThreshold(float edgeShare, float gain) {
  const int steps = threshold_ > 0 ? 2 : 8;
  if (threshold_ <= 0) threshold_ = texturePower_;
  const int every = frame_.height > 100 ? 4 : 1;
  const double pixels = static_cast<double>(knownPixels_) / every;
  double derivative = edgeShare;
  for (int step = 0; step < steps; ++step) {
    ShrinkageSums sums;
    for (int y = 0; y < frame_.height; y += every) {
      const ShrinkageSums row =
          DEBLUR_CALL(measureShrinkage(evidenceAt(y, gain), unknown_.row(y), threshold_, fourier_.width()));
      sums.derivative += row.derivative;
      sums.fall += row.fall;
    }
    derivative = sums.derivative / pixels;
    const double change = std::clamp((derivative - edgeShare) * pixels / (sums.fall + 1), -2.0, 2.0);
    threshold_ = std::max(threshold_ * static_cast<float>(std::exp(change)), leastTexturePower);
  }
  return threshold_ > leastTexturePower ? edgeShare : std::min(edgeShare, static_cast<float>(derivative));
}

void Scene::update(float fraction) {
  noisePower_ = static_cast<float>(square(noise_) + square(settings_.annealing.at(fraction)));
  updateCartoon(settings_.edgeShare.at(fraction));
  // The directions are read from what the cartoon leaves, so it has a start of a few rounds.
  updateTexture(settings_.textureDiscount.at(fraction), ++rounds_ > 3);
}

void Scene::updateCartoon(float edgeShare) {
  const int width = fourier_.width();
  const int height = fourier_.height();
  // A scene has half as many pixels as gradients, so the picture decides at most half of what is known of those.
  const float gain = 2 / (1 + solveForScene());
  const float step = threshold_ > 0 ? cartoonStep : 0.5F;
  const float derivative = fitThreshold(edgeShare, gain);
  forEachRow([&](int y) {
    DEBLUR_CALL(
        shrinkRow(evidenceAt(y, gain), threshold_, derivative, step, width, cartoonX_.row(y) + 1, cartoonY_.row(y)));
    cartoonX_.at(0, y) = cartoonX_.at(width, y);
  });
  forEachRow([&](int y) {
    const float* above = cartoonY_.row((y + height - 1) % height);
    DEBLUR_DISPATCH(divergenceRow(cartoonX_.row(y), above, cartoonY_.row(y), width, work_.row(y)));
  });
  fourier_.forward(work_, cartoonSpectrum_, context_);
}

void Scene::updateTexture(float discount, bool fitDirections) {
  const SceneSpectra model = spectra();
  double expected = 0;
  double found = 0;
  const std::vector<TextureSums> strips = mapStrips(
      fourier_, context_, [&](size_t begin, size_t end) { DEBLUR_DISPATCH(measureTexture(model, begin, end)); });
  for (const TextureSums& sums : strips) {
    expected += sums.weight * knownPixels_ * discount;
    found += sums.misfit + shortfallWeight * sums.shortfall;
  }
  if (!(expected > 0)) return;
  texturePower_ *= static_cast<float>(std::clamp(found / expected, 0.5, 2.0));
  texturePower_ = std::clamp(texturePower_, leastTexturePower, mostTexturePower);
  if (fitDirections) updateGains(strips);
}

void Scene::updateGains(const std::vector<TextureSums>& strips) {
  std::array<double, directionCount> slopes{};
  std::array<double, directionCount> curvatures{};
  for (const TextureSums& sums : strips) {
    for (int i = 0; i < directionCount; ++i) {
      slopes[i] += sums.slopes[i];
      curvatures[i] += sums.curvatures[i];
    }
  }
  const double curvature = std::accumulate(curvatures.begin(), curvatures.end(), 0.0);
  if (!(curvature > 0)) return;
  const double commonStep = std::accumulate(slopes.begin(), slopes.end(), 0.0) / curvature;
  const double restraint = gainRestraint * curvature / directionCount;
  for (int i = 0; i < directionCount; ++i) {
    const double step = (slopes[i] - commonStep * curvatures[i] + restraint * gains_[i]) / (curvatures[i] + restraint);
    gains_[i] = static_cast<float>(std::clamp(gains_[i] - std::clamp(gainStep * step, -0.3, 0.3), -3.0, 3.0));
  }
  const float mean = std::accumulate(gains_.begin(), gains_.end(), 0.0F) / directionCount;
  for (float& gain : gains_) gain -= mean;
  applyGains();
}

KernelCost Scene::kernelCost() {
  const SceneSpectra model = spectra();
  const size_t count = first_.stripSize() / 2;
  fourier_.forEachStrip(context_, [&](int strip) {
    DEBLUR_CALL(differentiateCost(model, strip * count, (strip + 1) * count, first_.data(), second_.data()));
    fourier_.transformStrip(first_.strip(strip), Direction::inverse, context_);
    fourier_.transformStrip(second_.strip(strip), Direction::inverse, context_);
  });
  const auto nearOrigin = [&](const Spectrum<float>& spectrum, int width, int height) {
    const int rows = std::min(height / 2 + 1, work_.height);
    for (const int top : {0, work_.height - rows})
      fourier_.inverseRows(spectrum, work_.crop({0, top, work_.width, rows}), context_, top);
    return aboutOrigin<float>(work_, width, height);
  };
  KernelCost cost;
  cost.slope = nearOrigin(first_, kernelWidth_, kernelHeight_);
  cost.curvature = nearOrigin(second_, 2 * kernelWidth_ - 1, 2 * kernelHeight_ - 1);
  return cost;
}

double Scene::cost() const {
  const SceneSpectra model = spectra();
  const double sum = total(
      mapStrips(fourier_, context_, [&](size_t begin, size_t end) { DEBLUR_DISPATCH(sumCost(model, begin, end)); }));
  return sum / 2 / fourier_.columns() / fourier_.height();
}

}  // namespace deblur
