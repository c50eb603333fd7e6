// What a SkyFit measures before its first step: the noise, the clutter, and which light is to be points.
#include "image/arithmetic.h"
#include "image/morphology.h"
#include "solvers/sky.h"
#include "solvers/sky_faults.h"
#include "survey/levels.h"

namespace deblur {
namespace {

// Light is half given to the points at so many deviations of the clutter. Less sharpens knots, and more keeps them
// smooth.
constexpr float halfPointHeight = 4;
// And none of it under so many of the noise, which would become false stars.
constexpr float leastPointHeight = 4;
// The steps of a first fit, which shows how far the stars' wings reach.
constexpr int trialSteps = 8;
// In deviations of the clutter. Fainter starlight of that fit is taken for sky; more raises the sky around bright
// stars.
constexpr float faintestWing = 0.6F;
// The share by which a star's light may be wrong at any place. What lies within that is neither a point nor texture.
constexpr float starlightDoubt = 0.4F;
// λ, where texture is as strong as the noise, for each pixel of the PSF's area; and the most that it may be.
constexpr float stiffnessPerArea = 0.008F;
constexpr float mostStiffness = 4;
// How much deeper a dark lane may become, as a share of its depth. Less leaves its bottom flat.
constexpr float laneRoom = 1.5F;

template <class Make, class First, class... Planes>
Plane<float> planeOf(const Context& context, const Make& make, const First& first, const Planes&... others) {
  Plane<float> made(first.width, first.height);
  mapPlanes(context, made, make, first, others...);
  return made;
}

inline float squared(float value) { return value * value; }

// What is left of a value when it is brought nearer to 0 by `doubt`.
inline float beyond(float value, float doubt) { return value - std::clamp(value, -doubt, doubt); }

// The weighted mean around each place. Where there is little weight it looks four times as far, and then takes
// `otherwise`.
Plane<float> localMean(PlaneView<const float> values, PlaneView<const float> weights, int octaves,
                       PlaneView<const float> otherwise, const Context& context) {
  const auto gather = [&](Plane<float> near) {
    soften(near, octaves, context);
    const Plane<float> far = copyOf(near.view());
    soften(far, octaves + 2, context);
    combine<float>(1, near, 0.03, far, context);
    return near;
  };
  return planeOf(
      context, [](float sum, float total, float last) { return (sum + 1e-6F * last) / (total + 1e-6F); },
      gather(planeOf(context, std::multiplies<>(), values, weights)), gather(copyOf(weights)), otherwise);
}

// The deviation of the noise around each place, from second differences across and down between pixels `spacing` apart.
Plane<float> localNoise(PlaneView<const float> data, Plane<float> weights, int spacing, float least,
                        const Context& context) {
  constexpr int octaves = 4;
  const auto second = [&](PlaneView<const float> from, int dx, int dy) {
    Plane<float> to(from.width, from.height);
    const auto at = [&](int step) { return Rect{step * dx, step * dy, from.width - 2 * dx, from.height - 2 * dy}; };
    mapPlanes(
        context, to.crop(at(1)), [](float before, float here, float after) { return before - 2 * here + after; },
        from.crop(at(0)), from.crop(at(1)), from.crop(at(2)));
    return to;
  };
  // For normal noise the filter's gain is 6, the mean of a size is 0.798 deviations, and that of its root is 0.822.
  const Plane<float> sizes = planeOf(
      context, [](float value) { return std::abs(value) / (6 * 0.798F); },
      second(second(data, spacing, 0), 0, spacing));
  erode(weights, spacing, context);
  const Plane<float> roots = planeOf(
      context, [](float size) { return std::sqrt(0.798F * size) / 0.822F; }, sizes);
  Plane<float> noise = planeOf(context, squared, localMean(roots, weights, octaves, roots, context));
  for (int pass = 0; pass < 2; ++pass) {
    const auto unlessOdd = [](float weight, float size, float usual) { return size <= 4.4F * usual ? weight : 0; };
    noise = localMean(sizes, planeOf(context, unlessOdd, weights, sizes, noise), octaves, noise, context);
  }
  return planeOf(
      context, [=](float deviation) { return std::max(deviation, least); }, noise);
}

// What is finer than a few pixels.
Plane<float> fineDetail(PlaneView<const float> plane, const Context& context) {
  Plane<float> detail = copyOf(plane);
  soften(detail, 1, context);
  combine<float>(-1, detail, 1, plane, context);
  return detail;
}

// What white noise is multiplied by in Hᵀ, and in the fine detail of that.
std::pair<float, float> noiseGainsOf(const KernelField& field) {
  double all = 0;
  double fine = 0;
  for (int node = 0; node < field.nodes(); ++node) {
    const Plane<float> padded(field.width + 4, field.height + 4);
    copyPlane(field.kernel(node % field.columns, node / field.columns), padded.crop({2, 2, field.width, field.height}));
    const Plane<float> detail = fineDetail(padded, Context());
    all += dot<float>(padded, padded, Context());
    fine += dot<float>(detail, detail, Context());
  }
  return {std::sqrt(all / field.nodes()), std::sqrt(fine / field.nodes())};
}

}  // namespace

Plane<float> SkyFit::matched(Plane<float> light, const Context& context) {
  mapPlanes(
      context, light,
      [clip = observation_.clip](float value, float weight, float sample) {
        return weight * (sample >= clip ? std::max(value, 0.0F) : value);
      },
      light, weight_, data_);
  blur_.adjoint(light, light, context);
  mapPlanes(context, light, std::multiplies<>(), light, gain_);
  return light;
}

void SkyFit::seedPoints(PlaneView<const float> excess, PlaneView<const float> clippedStars, float noiseGain,
                        const Context& context) {
  const auto seed = [=](float height, float star, float noise, float clutter) {
    const float sure = std::clamp((height / (noiseGain * noise) - leastPointHeight) / 2, 0.0F, 1.0F);
    const float rest = 1 / (1 + squared(squared(height / (halfPointHeight * clutter))));
    return star + height * (1 - rest) * sure * sure * (3 - 2 * sure);
  };
  points_.now = planeOf(context, seed, excess, clippedStars, noise_, clutter_);
  points_.ahead = copyOf(points_.now.view());
  smooth_.ahead = copyOf(smooth_.now.view());
  steps_ = 0;
}

void SkyFit::start(const KernelField& field, const Context& context) {
  const std::pair<float, float> gains = noiseGainsOf(field);
  const float noiseGain = gains.first;
  // The side of the even square that holds the PSF's light as closely. It sets every reach.
  const float spread = std::clamp(1 / noiseGain, 1.0F, 40.0F);
  const int octaves = std::max(2, static_cast<int>(std::lround(std::log2(1.4F * spread))));
  const int reach = std::max(3, static_cast<int>(1.5F * spread));
  // Stars have next to nothing at this spacing, and noise that was resampled has more than between neighbours.
  const int spacing = std::clamp(static_cast<int>(spread / 2.6F), 1, 4);
  const auto measureNoise = [&](PlaneView<const float> light, Plane<float> weights) {
    if (!settings_.noise) return localNoise(light, std::move(weights), spacing, settings_.leastNoise, context);
    fillPlane<float>(weights, std::max(*settings_.noise, settings_.leastNoise));
    return weights;
  };
  const auto unclipped = [clip = observation_.clip](float weight, float sample) { return sample < clip ? weight : 0; };

  const Plane<float> data = copyOf(data_);
  weight_ = copyOf(observation_.weight.view());
  noise_ = measureNoise(data, planeOf(context, unclipped, weight_, data));
  takeOutHits(data, weight_, noise_, field, context);
  gain_ = copyOf(weight_.view());
  blur_.adjoint(gain_, gain_, context);
  mapPlanes(
      context, gain_, [](float seen) { return 1 / std::max(seen, 0.5F); }, gain_);
  stiffness_ = {data.width, data.height};

  // A first smooth part runs under everything as narrow as a few stars.
  Plane<float>& sky = smooth_.now = skyUnder(data, reach, context);
  floor_ = copyOf(data.view());
  if (settings_.background) {
    fillPlane<float>(floor_, *settings_.background);
  } else {
    boxMean(floor_, 1, context);
    erode(floor_, 4 * reach, context);
    soften(floor_, octaves + 1, context);
    // Dust lanes are deeper than the data shows them, by a share of their depth under the usual level. Stars count
    // against that level, since the gaps in a crowd are as dark as they look.
    const Plane<float> usual = planeOf(
        context, [](float under, float sample) { return under - (sample - under); }, sky, data);
    soften(usual, octaves + 2, context);
    mapPlanes(
        context, floor_,
        [](float darkest, float level) { return darkest - laneRoom * std::max(level - darkest, 0.0F); }, floor_, usual);
  }
  mapPlanes(
      context, sky, [](float under, float noise, float floor) { return std::max(under + 0.6F * noise, floor); }, sky,
      noise_, floor_);

  const Plane<float> clippedStars = fitClippedStars(data, weight_, sky, observation_.clip, blur_, context);
  const Plane<float> glare = starlightOf(clippedStars, context);
  const auto excessOverSky = [&] {
    const auto excess = [](float sample, float level, float star) {
      return beyond(sample - level - star, starlightDoubt * star);
    };
    return matched(planeOf(context, excess, data, sky, glare), context);
  };
  {
    // The geometric mean, since stars have not been taken out yet.
    const Plane<float> excess = excessOverSky();
    const Plane<float> logs = planeOf(
        context, [=](float height, float noise) { return std::log(std::abs(height) + 0.1F * noiseGain * noise); },
        excess, noise_);
    clutter_ = planeOf(
        context, [=](float mean, float noise) { return std::max(std::exp(mean), noiseGain * noise); },
        localMean(logs, weight_, octaves + 1, logs, context), noise_);
    seedPoints(excess, clippedStars, noiseGain, context);
  }
  for (int trial = 0; trial < trialSteps; ++trial) step(false, context);

  // Now all is measured again, clear of the stars and without their wings.
  const Plane<float> starlight = starlightOf(points_.now, context);
  const auto clearOfStars = [&](float deviations) {
    const auto clear = [=](float weight, float sample, float stars, float clutter) {
      return unclipped(weight, sample) / (1 + squared(stars / (deviations * clutter)));
    };
    return planeOf(context, clear, weight_, data, starlight, clutter_);
  };
  noise_ = measureNoise(planeOf(context, std::minus<>(), data, starlight), clearOfStars(10));
  const Plane<float> clear = clearOfStars(2);
  mapPlanes(
      context, starlight, [](float stars, float share) { return stars * (1 - share); }, starlight,
      clearOfStars(faintestWing));
  const Plane<float> starless = planeOf(context, std::minus<>(), data, starlight);
  // The floor runs along the deepest dips of the noise. Down there would lie the moat of a PSF that is too wide.
  mapPlanes(
      context, sky,
      [lift = settings_.background ? 0 : 1.0F](float mean, float floor, float noise) {
        return std::max(mean, floor + lift * noise);
      },
      localMean(starless, planeOf(context, squared, clear), octaves, sky, context), floor_, noise_);

  const auto overSky = [](float sample, float level, float share) { return share * (sample - level); };
  const Plane<float> texture = matched(planeOf(context, overSky, starless, sky, clear), context);
  // Stars that the first fit was too faint for are no texture either.
  mapPlanes(
      context, clear,
      [](float share, float height, float clutter) {
        return share / (1 + squared(squared(std::max(height, 0.0F) / (2.5F * clutter))));
      },
      clear, texture, clutter_);
  const auto powerOf = [&](PlaneView<const float> heights, float gain) {
    const auto power = [=](float height, float stars, float noise) {
      return squared(beyond(height * noiseGain / gain, starlightDoubt * stars) / (noiseGain * noise));
    };
    // The stiffness is still 0, which is the power where nothing is clear.
    return localMean(planeOf(context, power, heights, starlight, noise_), clear, octaves + 1, stiffness_, context);
  };
  mapPlanes(
      context, clutter_,
      [=](float power, float noise) { return noiseGain * noise * std::sqrt(std::max(1.2F * power, 1.0F)); },
      powerOf(texture, noiseGain), noise_);
  mapPlanes(
      context, stiffness_,
      [usual = stiffnessPerArea * spread * spread / settings_.strength](float power) {
        return usual / std::max(power - 1, usual / mostStiffness);
      },
      powerOf(fineDetail(texture, context), gains.second));
  seedPoints(excessOverSky(), clippedStars, noiseGain, context);
}

}  // namespace deblur
