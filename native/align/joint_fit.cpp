#include "align/joint_fit.h"

#include "align/fuse.h"
#include "align/tiling.h"
#include "image/morphology.h"
#include "optim/simplex.h"

namespace deblur {
namespace {

// The scene's power stays within this factor of a photograph's.
constexpr float mostAdaptation = 50;
// In cycles per pixel. Above it interpolation has weakened the noise of all frames but the reference, whose own would
// pass for detail.
constexpr float highestFitted = 0.33F;
// The noise is never taken as less than this share of white.
constexpr float leastFitNoise = 1e-5F;

// The mean of a window's light, and how many times that the light is where it matters. Photons have a variance in
// proportion, so a planet has more noise than the sky around it shows. A camera's curve evens that out.
std::pair<float, float> lightOf(PlaneView<const float> grey, PlaneView<const float> known) {
  constexpr double mostUneven = 6;
  std::array<double, 3> moments{1e-9, 0, 0};
  forEachPlace(grey, [&](float light, int x, int y) {
    const double share = known.at(x, y);
    moments = {moments[0] + share, moments[1] + share * light, moments[2] + share * light * light};
  });
  return {moments[1] / moments[0], std::clamp(moments[2] * moments[0] / (square(moments[1]) + 1e-20), 1.0, mostUneven)};
}

class JointFit {
 public:
  JointFit(const std::vector<WarpedFrame>& frames, Rect window, int reach, const JointSettings& settings,
           const Context& context);

  void startFromFusion();
  void startFrom(const std::vector<Plane<float>>& kernels, float stiffness);
  void round(float band, float momentum);
  WindowKernels finish();

 private:
  struct View {
    Plane<float> grey;
    Plane<float> known;
    double seen = 0;  // the sum of the squares of `known`
    float count = 1;
    Spectrum<float> data;  // completed by the prediction
    Spectrum<float> residual;
    Plane<float> start;
    Plane<float> kernel;
    Plane<float> last;  // before the momentum was added
    Spectrum<float> transfer;
    float weight = 1;
  };

  template <class Work>
  void forEachView(const Work& work) {
    context_.forEach(views_.size(), [&](size_t i) { work(views_[i], context_.serial()); });
  }
  // The weight that `weigh` gives each frequency by its size, scaled to sum 1.
  template <class Weigh>
  Plane<float> ringWeights(const Weigh& weigh) const;
  Plane<float> frequencyWeights(float band, PlaneView<const float> power) const;
  void solveScene();
  void complete();
  void weighFrames();
  void fitScenePower();

  const JointSettings& settings_;
  Context context_;
  Tone tone_;
  int side_;
  Bins bins_;
  std::vector<View> views_;
  Plane<float> noiseBand_;
  Plane<float> usualRarity_;
  Plane<float> rarity_;  // 1 / S
  Plane<float> noise_;   // σ², for a pixel
  double pixels_ = 1;    // that are known in the best frame
  float stiffness_ = 0;
  float information_ = 0;
  Spectrum<float> scene_;
  Plane<float> doubt_;  // C
};

template <class Weigh>
Plane<float> JointFit::ringWeights(const Weigh& weigh) const {
  Plane<float> weights = bins_.blank();
  mapPlanes(context_, weights, weigh, bins_.radius());
  double total = 1e-20;
  forEachPlace(weights, [&](float weight, int, int) { total += weight; });
  combine<float>(0, weights, 1 / total, weights, context_);
  return weights;
}

JointFit::JointFit(const std::vector<WarpedFrame>& frames, Rect window, int reach, const JointSettings& settings,
                   const Context& context)
    : settings_(settings),
      context_(context),
      tone_(frames[0].picture.tone),
      side_(2 * reach + 1),
      bins_(fastLength(std::max(window.width + reach, 2 * side_), 16),
            fastLength(std::max(window.height + reach, 2 * side_), 4)),
      views_(frames.size()),
      rarity_(bins_.blank()),
      noise_(bins_.blank()),
      doubt_(bins_.blank()) {
  const Fourier<float>& fourier = bins_.fourier();
  const Plane<float> taper =
      taperOf(window.width, window.height, std::min(16, std::min(window.width, window.height) / 12));
  forEachView([&](View& view, const Context& own) {
    const WarpedFrame& frame = frames[&view - views_.data()];
    const Aligned read = readBrightness(frame, window, own);
    view.grey = Plane<float>(fourier.width(), fourier.height());
    view.known = Plane<float>(fourier.width(), fourier.height());
    copyPlane(read.light[0], view.grey.crop(taper.bounds()));
    mapPlanes(own, view.known.crop(taper.bounds()), std::multiplies<>(), read.known, taper);
    view.seen = dot<float>(view.known, view.known, own);
    view.weight = view.count = static_cast<float>(frame.count);
    view.data = bins_.ofKnownGradients(view.grey, view.known, own);
  });
  for (const View& view : views_) pixels_ = std::max(pixels_, view.seen);

  // Blur spares the lowest frequencies, and leaves little but noise at high ones.
  const float lowest = std::max(0.01F, 1.5F / static_cast<float>(std::max(window.width, window.height)));
  const Plane<float> low = ringWeights([=](float f) { return f >= lowest && f < 3 * lowest ? 1.0F : 0.0F; });
  mapPlanes(context, low, std::multiplies<>(), low, bins_.laplacian());
  const Plane<float> high = ringWeights([](float f) { return f > 0.2F && f < 0.3F ? 1.0F : 0.0F; });
  noiseBand_ = ringWeights([](float f) { return f > 0.02F && f < 0.25F ? 1 / f : 0; });
  double strength = 1e-12;
  float noise = 1;
  for (const View& view : views_) {
    const Plane<float> power = bins_.blank();
    bins_.addPower(view.data, 1, power);
    strength = std::max(strength, dot<float>(power, low, context));
    if (view.seen > pixels_ / 2)
      noise = std::min(noise, static_cast<float>(view.count * dot<float>(power, high, context) / view.seen));
  }
  fillPlane(noise_, noise + leastFitNoise * leastFitNoise);
  const auto rarity = [unit = static_cast<float>(pixels_ / strength), softness = settings.softness](float bend) {
    return unit * bend * (1 + softness * bend) * (1 + softness * bend);
  };
  mapPlanes(context, rarity_, rarity, bins_.laplacian());
  usualRarity_ = copyOf(rarity_.view());
}

void JointFit::startFromFusion() {
  Accumulation accumulation(bins_, 1);
  for (View& view : views_) {
    accumulation.add(&view.data, context_);
    view.kernel = Plane<float>(side_, side_);
    forEachPlace(view.kernel, [&](float& tap, int x, int y) {
      tap = static_cast<float>(
          std::exp(-0.5 * (square(x - side_ / 2) + square(y - side_ / 2)) / square(settings_.startingSpread)) /
          (2 * pi * square(settings_.startingSpread)));
    });
    SimplexProjection<float>()(view.kernel);
    view.start = copyOf(view.kernel.view());
    view.last = copyOf(view.kernel.view());
    view.transfer = bins_.fourier().kernelSpectrum(view.kernel, context_);
  }
  scene_ = std::move(accumulation.finish(context_)[0]);
}

void JointFit::startFrom(const std::vector<Plane<float>>& kernels, float stiffness) {
  stiffness_ = stiffness;
  forEachView([&](View& view, const Context& own) {
    const PlaneView<const float> kernel = kernels[&view - views_.data()];
    view.start = copyOf(kernel);
    view.kernel = copyOf(kernel);
    view.last = copyOf(kernel);
    view.transfer = bins_.fourier().kernelSpectrum(kernel, own);
  });
  solveScene();
  complete();
  weighFrames();
  fitScenePower();
  solveScene();
}

void JointFit::solveScene() {
  scene_ = bins_.blankSpectrum();
  const Plane<float> inverse = bins_.blank();
  mapPlanes(context_, inverse, std::multiplies<>(), noise_, rarity_);
  for (const View& view : views_) {
    bins_.addAdjoint(view.transfer, view.data, view.weight, scene_);
    bins_.addPower(view.transfer, view.weight, inverse);
  }
  mapPlanes(
      context_, inverse, [](float sum) { return 1 / (sum + 1e-12F); }, inverse);
  bins_.scale(scene_, inverse);
  mapPlanes(
      context_, doubt_,
      [pixels = static_cast<float>(pixels_)](float noise, float share) { return pixels * noise * share; }, noise_,
      inverse);
}

void JointFit::complete() {
  forEachView([&](View& view, const Context& own) {
    const Plane<float> error = bins_.inverse(bins_.product(scene_, view.transfer), own);
    combine<float>(-1, error, 1, view.grey, own);
    view.residual = bins_.ofKnownGradients(error, view.known, own);
    view.data = bins_.product(scene_, view.transfer);
    std::transform(view.data.data(), view.data.data() + view.data.size(), view.residual.data(), view.data.data(),
                   std::plus<>());
  });
}

// A frame that its kernel explains worse than most do, or that is mostly unknown, counts for less.
void JointFit::weighFrames() {
  const Plane<float> band = bins_.blank();
  mapPlanes(context_, band, std::divides<>(), noiseBand_, noise_);
  std::vector<float> variances(views_.size());
  Channels powers(views_.size());
  forEachView([&](const View& view, const Context& own) {
    // The scene has taken up some of the noise.
    const size_t i = &view - views_.data();
    const Plane<float>& power = powers[i] = bins_.blank();
    bins_.addPower(view.transfer, static_cast<float>(view.seen / pixels_), power);
    mapPlanes(own, power, std::multiplies<>(), power, doubt_);
    bins_.addPower(view.residual, 1, power);
    variances[i] = static_cast<float>(dot<float>(power, band, own) / (view.seen + 1e-9)) + 1e-30F;
  });
  std::vector<float> plain;
  for (size_t i = 0; i < views_.size(); ++i) {
    if (views_[i].seen > pixels_ / 4) plain.push_back(variances[i]);
  }
  if (plain.empty()) return;
  const float typical = quantile(plain, 0.5);
  const Plane<float> sum = bins_.blank();
  double seen = 0;
  for (size_t i = 0; i < views_.size(); ++i) {
    View& view = views_[i];
    const auto inView = static_cast<float>(std::clamp(2 * view.seen / pixels_, 1e-3, 1.0));
    view.weight = inView * std::clamp(typical / variances[i], 1e-3F, view.count);
    combine<float>(1, sum, std::min(typical / variances[i], view.count), powers[i], context_);
    seen += view.seen;
  }
  const auto perPixel = [share = static_cast<float>(1 / seen)](float power) {
    return share * power + leastFitNoise * leastFitNoise;
  };
  mapPlanes(context_, noise_, perPixel, bins_.overRings(sum));
}

// Moves S towards the power that the scene is seen to have about each frequency, by MacKay's update. A scene that is
// softer than most, or has long edges, would otherwise pass that on to every kernel.
void JointFit::fitScenePower() {
  const Plane<float> seen = bins_.blank();
  bins_.addPower(scene_, static_cast<float>(1 / pixels_), seen);
  mapPlanes(context_, seen, std::multiplies<>(), seen, usualRarity_);
  const Plane<float> decided = bins_.blank();
  const auto share = [unit = static_cast<float>(1 / pixels_)](float doubt, float rarity) {
    return std::max(1 - unit * doubt * rarity, 1e-6F);
  };
  mapPlanes(context_, decided, share, doubt_, rarity_);
  const auto fitted = [](float usual, float power, float part) {
    return usual / std::min(std::max(power / part, 1 / mostAdaptation), mostAdaptation);
  };
  soften(seen, 3, context_);
  soften(decided, 3, context_);
  mapPlanes(context_, rarity_, fitted, usualRarity_, seen, decided);
}

// P. `power` is the scene's.
Plane<float> JointFit::frequencyWeights(float band, PlaneView<const float> power) const {
  Plane<float> weights = bins_.blank();
  mapPlanes(context_, weights, std::multiplies<>(), power, bins_.laplacian());
  soften(weights, 2, context_);
  const auto weight = [band, error = settings_.modelError / static_cast<float>(pixels_)](float near, float noise,
                                                                                         float bend, float frequency) {
    // Close to a Gaussian, and it vectorises.
    const float fall = 1 + frequency * frequency / (4 * band * band);
    const float past = frequency * frequency / (highestFitted * highestFitted);
    const float cut = 1 + past * past * past * past * past * past * past * past;
    return bend / ((noise * bend + error * near + 1e-30F) * fall * fall * fall * fall * cut);
  };
  mapPlanes(context_, weights, weight, weights, noise_, bins_.laplacian(), bins_.radius());
  return weights;
}

void JointFit::round(float band, float momentum) {
  const Plane<float> curvature = copyOf(doubt_.view());
  bins_.addPower(scene_, 1, curvature);
  const Plane<float> weights = frequencyWeights(band, curvature);
  const Plane<float> evidence = bins_.blank();
  bins_.addPower(scene_, 1, evidence);
  information_ = static_cast<float>(2 * dot<float>(evidence, weights, context_) / bins_.fourier().width() /
                                    bins_.fourier().height());
  mapPlanes(context_, curvature, std::multiplies<>(), curvature, weights);
  const Plane<float> hessian = bins_.lags(curvature, 2 * side_ - 1, context_);
  hessian.at(side_ - 1, side_ - 1) += stiffness_ + 1e-3F;
  bins_.scale(scene_, weights);

  forEachView([&](View& view, const Context& own) {
    bins_.scale(view.transfer, curvature);
    bins_.addAdjoint(scene_, view.data, -1, view.transfer);
    std::vector<KernelCost> costs;
    costs.push_back(
        {aboutOrigin(bins_.inverse(std::move(view.transfer), own).view(), side_, side_), copyOf(hessian.view())});
    const auto drawn = [this](float slope, float tap, float start) { return slope + stiffness_ * (tap - start); };
    mapPlanes(own, costs[0].slope, drawn, costs[0].slope, view.kernel, view.start);
    stepKernel(std::move(costs), settings_.prior, settings_.descentSteps, view.kernel, own);
    combine<float>(-momentum, view.last, 1 + momentum, view.kernel, own);
    std::swap(view.kernel, view.last);
    SimplexProjection<float>()(view.kernel);
    view.transfer = bins_.fourier().kernelSpectrum(view.kernel, own);
  });
  solveScene();
  complete();
  weighFrames();
  if (band > settings_.adaptsFrom) fitScenePower();
  solveScene();
}

WindowKernels JointFit::finish() {
  const Plane<float> middle = ringWeights([](float f) { return f > 0.1F && f < 0.25F ? 1.0F : 0.0F; });
  const auto [level, unevenness] = lightOf(views_[0].grey, views_[0].known);
  const auto noise =
      static_cast<float>(std::sqrt(dot<float>(noise_, middle, context_) * (tone_.isLinear() ? unevenness : 1)));
  const Response response(tone_);
  const Plane<float> pass = bins_.blank();
  mapPlanes(
      context_, pass, [](float weight) { return std::sqrt(weight); }, noiseBand_);
  std::vector<double> errors(views_.size());
  forEachView([&](View& view, const Context& own) {
    bins_.scale(view.residual, pass);
    const Plane<float> error = bins_.inverse(std::move(view.residual), own);
    // The filter is of unit power over half of the frequencies.
    combine<float>(-std::sqrt(0.5 * error.width * error.height), error, 1, view.grey, own);
    toStored(tone_, error, own);
    toStored(tone_, view.grey, own);
    const auto unexplained = [](float predicted, float grey, float known) { return known > 0 ? grey - predicted : 0; };
    mapPlanes(own, error, unexplained, error, view.grey, view.known);
    errors[&view - views_.data()] = dot<float>(error, error, own) / (view.seen + 1);
  });
  WindowKernels found{{}, {}, information_, (response.toStored(level + noise) - response.toStored(level - noise)) / 2};
  const Plane<float> power = bins_.blank();
  for (const View& view : views_)
    bins_.addPower(view.data, static_cast<float>(1 / pixels_ / static_cast<double>(views_.size())), power);
  found.noiseShare = static_cast<float>(
      std::min(1.0, dot<float>(noise_, middle, context_) / (dot<float>(power, middle, context_) + 1e-30)));
  std::vector<float> plain;
  for (size_t i = 0; i < views_.size(); ++i) {
    found.kernels.push_back(std::move(views_[i].kernel));
    found.weights.push_back(views_[i].weight);
    if (views_[i].seen > pixels_ / 4 && views_[i].count == 1) plain.push_back(static_cast<float>(errors[i]));
  }
  // One frame's worth of the noise is in the scene.
  const auto count = static_cast<float>(plain.size());
  if (count > 1) found.misfit = std::sqrt(quantile(plain, 0.5) * count / (count - 1));
  return found;
}

}  // namespace

WindowKernels fitJointly(const std::vector<WarpedFrame>& frames, Rect window, int reach, const JointSettings& settings,
                         const std::vector<Plane<float>>& start, float stiffness, const Context& context) {
  JointFit fit(frames, window, reach, settings, context);
  if (start.empty())
    fit.startFromFusion();
  else
    fit.startFrom(start, stiffness);
  const JointCourse course = start.empty() ? settings.first : settings.later;
  require(course.rounds > 0, "a fit must have rounds");
  for (int round = 0; round < course.rounds; ++round) {
    // The last fifth of the rounds have the whole band.
    const float way = std::min(1.0F, static_cast<float>(round) / (0.8F * static_cast<float>(course.rounds) - 0.5F));
    fit.round(course.band.at(way), round > 0 && round < course.rounds - 1 ? settings.momentum : 0);
  }
  return fit.finish();
}

}  // namespace deblur
