#include "align/seeing.h"

#include <numeric>

#include "align/bins.h"
#include "align/tiling.h"
#include "operators/spectral.h"

namespace deblur {
namespace {

constexpr int seeingRounds = 10;
// The weights that tie the scene to its cartoon's gradients, in turn. At first it has none.
constexpr std::array<float, 5> cartoonWeights{0.01F, 0.03F, 0.1F, 0.3F, 1};

// The spectrum of the picture that has only the strongest gradients of this one.
Spectrum<float> cartoonOf(const Bins& bins, Spectrum<float> spectrum, double share, const Context& context) {
  const Plane<float> scene = bins.inverse(std::move(spectrum), context);
  const Channels planes = makeChannels(2, scene.width, scene.height);
  const Plane<float>& power = planes[0];
  const Plane<float>& bend = planes[1];
  const Rect inner{0, 0, scene.width - 1, scene.height - 1};
  const auto across = [&](int x, int y) { return scene.at(x + 1, y) - scene.at(x, y); };
  const auto down = [&](int x, int y) { return scene.at(x, y + 1) - scene.at(x, y); };
  forEachPlace(power.crop(inner),
               [&](float& value, int x, int y) { value = across(x, y) * across(x, y) + down(x, y) * down(x, y); });
  const float least = quantile(valuesOf(power.view()), 1 - share);
  forEachPlace(power.crop(inner), [&](float value, int x, int y) {
    if (value <= least) return;
    bend.at(x, y) -= across(x, y) + down(x, y);
    bend.at(x + 1, y) += across(x, y);
    bend.at(x, y + 1) += down(x, y);
  });
  Spectrum<float> cartoon = bins.fourier().forward(bend, context);
  bins.scale(cartoon, bins.inverseLaplacian());
  return cartoon;
}

// The number of pixels that stand out from the sky.
double litPixels(PlaneView<const float> light) {
  const std::vector<float> values = valuesOf(light);
  const float least = 0.85F * quantile(values, 0.01) + 0.15F * quantile(values, 0.999);
  return static_cast<double>(std::count_if(values.begin(), values.end(), [=](float value) { return value > least; }));
}

// The non-negative x with the least xᵀ·A·x / 2 − bᵀ·x, one unknown at a time.
std::vector<double> leastNonNegative(const Plane<double>& matrix, const std::vector<double>& right) {
  constexpr int sweeps = 2000;
  std::vector<double> x(right.size());
  for (int sweep = 0; sweep < sweeps; ++sweep) {
    for (int i = 0; i < matrix.height; ++i) {
      const double slope = std::inner_product(x.begin(), x.end(), matrix.row(i), -right[i]);
      x[i] = std::max(0.0, x[i] - slope / (matrix.at(i, i) + 1e-30));
    }
  }
  return x;
}

// Scales the shares to sum 1, with enough of that in the core.
void keepCore(std::vector<double>& shares, double leastCore) {
  const auto middle = shares.begin() + static_cast<ptrdiff_t>((shares.size() + 1) / 2);
  const double core = std::accumulate(shares.begin(), middle, 0.0);
  const double halo = std::accumulate(middle, shares.end(), 0.0);
  shares[0] += std::max(0.0, halo * leastCore / (1 - leastCore) - core) + 1e-12;
  const double total = std::accumulate(shares.begin(), shares.end(), 0.0);
  for (double& share : shares) share /= total;
}

}  // namespace

Kernel fitSeeing(const Picture& picture, Rect region, KernelView psf, const SeeingSettings& settings,
                 const Context& context) {
  require(settings.spreads.size() > 2 && settings.leastCore < 1 && settings.edgeShare <= 1,
          "there must be a core and a halo");
  const int reach = psf.width / 2 + static_cast<int>(3 * settings.spreads.back());
  const Bins bins(fastLength(std::max(region.width + reach, 2 * reach + 1), 16),
                  fastLength(std::max(region.height + reach, 2 * reach + 1), 4));
  const Channels read = makeChannels(2, bins.fourier().width(), bins.fourier().height());
  const Rect seen{0, 0, region.width, region.height};
  picture.readGrey(lumaMix, region.left, region.top, 1, read[0].crop(seen));
  copyPlane(taperOf(seen.width, seen.height, 16), read[1].crop(seen));
  const Spectrum<float> data = bins.ofKnownGradients(read[0], read[1], context);

  const double edgeShare = settings.edgeShare * litPixels(read[0].crop(seen)) / read[0].width / read[0].height;

  const Plane<float> own = bins.blank();
  bins.addPower(transferFunction(bins.fourier(), psf, context), 1, own);
  const Channels parts = makeChannels(settings.spreads.size(), own.width, own.height);
  for (size_t i = 0; i < parts.size(); ++i) {
    const auto part = [fall = static_cast<float>(2 * square(pi * settings.spreads[i]))](float power, float frequency) {
      return std::sqrt(power) * std::exp(-std::min(fall * frequency * frequency, 20.0F));
    };
    mapPlanes(context, parts[i], part, own, bins.radius());
  }
  const Plane<float> transfer = copyOf(parts[2].view());
  const Plane<float> work = bins.blank();
  for (int round = 0; round < seeingRounds; ++round) {
    context.progress(static_cast<double>(round) / seeingRounds);
    Spectrum<float> cartoon = bins.blankSpectrum();
    for (const float weight : cartoonWeights) {
      mapPlanes(
          context, work, [=](float h, float bend) { return weight * bend / (h * h + weight * bend + 1e-12F); },
          transfer, bins.laplacian());
      bins.scale(cartoon, work);
      mapPlanes(
          context, work, [=](float h, float bend) { return h / (h * h + weight * bend + 1e-12F); }, transfer,
          bins.laplacian());
      bins.addScaled(data, work, cartoon);
      cartoon = cartoonOf(bins, std::move(cartoon), edgeShare, context);
    }
    // The real part of a product is a difference of powers.
    const Plane<float> power = bins.blank();
    const Plane<float> shared = bins.blank();
    bins.addPower(cartoon, 1, power);
    bins.addPower(cartoon, -0.5F, shared);
    bins.addPower(data, -0.5F, shared);
    fillPlane(work, 1.0F);
    bins.addScaled(data, work, cartoon);
    bins.addPower(cartoon, 0.5F, shared);
    const Plane<double> matrix(static_cast<int>(parts.size()), static_cast<int>(parts.size()));
    std::vector<double> right;
    for (int i = 0; i < matrix.height; ++i) {
      mapPlanes(
          context, work, [](float h, float bend) { return h * bend / (1 + bend / 3); }, parts[i], bins.laplacian());
      right.push_back(dot<float>(work, shared, context));
      mapPlanes(context, work, std::multiplies<>(), work, power);
      for (int j = 0; j < matrix.width; ++j) matrix.at(j, i) = dot<float>(work, parts[j], context);
    }
    std::vector<double> shares = leastNonNegative(matrix, right);
    keepCore(shares, settings.leastCore);
    for (size_t i = 0; i < parts.size(); ++i) combine<float>(i == 0 ? 0 : 1, transfer, shares[i], parts[i], context);
  }
  Kernel whole = copyOf<float, double>(bins.lags(transfer, 2 * reach + 1, context));
  normalize(whole);
  return whole;
}

}  // namespace deblur
