#include "solvers/sky.h"

#include "image/morphology.h"
#include "optim/fista.h"

namespace deblur {
namespace {

// In deviations of the clutter: the starlight under which the smooth part moves at half its pace. More lets it ring.
constexpr float halfPaceLight = 10;
// κ at most, and the starlight that halves it. More keeps faint galaxies whole, and leaves faint stars softer.
constexpr float pointStiffness = 0.03F;
constexpr float halfStiffLight = 25;
// A place that is this many times as bright as its blurred self, and so many deviations of the noise more, is a point
// and is not smoothed.
constexpr float pointContrast = 3;
constexpr float pointPedestal = 16;

// 1 at 0, a half at 1, and then falling as the square.
inline float fading(float ratio) { return 1 / (1 + ratio * ratio); }

// Sets each inner place to the sum of pull(its lead over a neighbour, the lesser of their factors) over the four.
template <class Pull>
Plane<float> sumOverNeighbours(PlaneView<const float> values, PlaneView<const float> factors, const Pull& pull,
                               const Context& context) {
  Plane<float> sums(values.width, values.height);
  const auto shifted = [](auto plane, int x, int y) { return plane.crop({x, y, plane.width - 2, plane.height - 2}); };
  const PlaneView<float> inner = shifted(PlaneView<float>(sums), 1, 1);
  for (const auto& [x, y] : {std::pair{0, 1}, {1, 0}}) {
    mapPlanes(
        context, inner,
        [=](float sum, float value, float factor, float before, float itsFactor, float after, float thatFactor) {
          return sum + pull(value - before, std::min(factor, itsFactor)) +
                 pull(value - after, std::min(factor, thatFactor));
        },
        inner, shifted(values, 1, 1), shifted(factors, 1, 1), shifted(values, x, y), shifted(factors, x, y),
        shifted(values, 2 - x, 2 - y), shifted(factors, 2 - x, 2 - y));
  }
  return sums;
}

}  // namespace

SkyFit::SkyFit(const Observation& observation, size_t channel, const KernelField& field, Blur<float>& blur,
               const SkySettings& settings, const Context& context)
    : observation_(observation), data_(observation.channels[channel]), blur_(blur), settings_(settings) {
  start(field, context);
}

Plane<float> SkyFit::starlightOf(PlaneView<float> points, const Context& context) {
  Plane<float> light(points.width, points.height);
  extendFrame(observation_, points);
  blur_.forward(points, light, context);
  mapPlanes(
      context, light, [](float value) { return std::max(value, 0.0F); }, light);
  return light;
}

void SkyFit::step(bool movesSmooth, const Context& context) {
  const float momentum = settings_.accelerate ? static_cast<float>(nesterovMomentum(steps_++)) : 0;
  const Plane<float> starlight = starlightOf(points_.ahead, context);
  const Plane<float> growth(data_.width, data_.height);
  blur_.forward(smooth_.ahead, growth, context);
  mapPlanes(
      context, growth,
      [clip = observation_.clip](float sky, float stars, float sample, float weight, float noise) {
        const float left = sample - sky - stars;
        return weight * (sample >= clip ? std::max(left, 0.0F) : left) / (stars + pedestal * noise);
      },
      growth, starlight, data_, weight_, noise_);
  blur_.adjoint(growth, growth, context);
  mapPlanes(context, growth, std::multiplies<>(), growth, gain_);

  if (movesSmooth) {
    Plane<float> next = sumOverNeighbours(smooth_.ahead, stiffness_, std::multiplies<>(), context);
    mapPlanes(
        context, next,
        [](float pull, float sky, float g, float stars, float noise, float clutter, float stiffness, float floor) {
          const float push = fading(stars / (halfPaceLight * clutter)) * pedestal * noise * g;
          return std::max(sky + (push - pull) / (1 + 8 * stiffness), floor);
        },
        next, smooth_.ahead, growth, starlight, noise_, clutter_, stiffness_, floor_);
    combine<float>(-momentum, smooth_.now, 1 + momentum, next, context);
    smooth_ = {std::move(next), std::move(smooth_.now)};
  }

  foldFrame(observation_, growth);
  if (settings_.variation > 0) {
    const auto sign = [](float lead, float noise) { return std::clamp(lead / noise, -1.0F, 1.0F); };
    combine<float>(1, growth, -settings_.variation, sumOverNeighbours(points_.ahead, noise_, sign, context), context);
  }
  const Plane<float>& yield = starlight;  // κ / q
  mapPlanes(
      context, yield,
      [most = pointStiffness / settings_.strength](float stars, float point, float noise, float clutter,
                                                   float stiffness) {
        const float contrast = point / (pointContrast * stars + pointPedestal * noise);
        return std::min(2 * stiffness, most) * fading(stars / (halfStiffLight * clutter)) *
               fading(contrast * contrast) / (stars + pedestal * noise);
      },
      starlight, points_.ahead, noise_, clutter_, stiffness_);
  Plane<float> next = sumOverNeighbours(points_.ahead, yield, std::multiplies<>(), context);
  mapPlanes(
      context, next,
      [](float pull, float point, float g, float factor) {
        const float moved = point * (1 + (g - pull) / (1 + 8 * factor * point));
        // What is dying away is dropped before it becomes a denormal number, which is slow.
        return moved > 1e-20F ? moved : 0;
      },
      next, points_.ahead, growth, yield);
  // Momentum alone never puts a point out, since it could not come back.
  mapPlanes(
      context, points_.now,
      [=](float before, float now) { return std::max(now + momentum * (now - before), 0.3F * now); }, points_.now,
      next);
  points_ = {std::move(next), std::move(points_.now)};
}

// As CLEAN does, it gives back what the fit left over, so that things too faint to fit stay as they were measured.
// Under a star that is cut down to the grain of the sky around it, since the rest is the star's own noise and the PSF's
// faults.
Plane<float> SkyFit::finish(const Context& context) {
  constexpr float grainShare = 0.7F;  // under 1, so that the sky's deepest pixels are shallower than they were
  const Plane<float> starlight = starlightOf(points_.now, context);
  const Plane<float>& left = points_.ahead;
  blur_.forward(smooth_.now, left, context);
  mapPlanes(
      context, left,
      [clip = observation_.clip](float sky, float stars, float sample, float weight, float noise) {
        return sample >= clip ? 0 : weight * (sample - sky - stars) / std::sqrt(1 + stars / (pedestal * noise));
      },
      left, starlight, data_, weight_, noise_);
  const Plane<float> broad = copyOf(left.view());
  soften(broad, 1, context);
  mapPlanes(
      context, left,
      [](float all, float wide, float stars, float noise) {
        const float grain = all - wide * stars / (stars + pedestal * noise);
        return grainShare * grain * std::sqrt(fading(grain / (5 * noise)));
      },
      left, broad, starlight, noise_);
  // Samples that are never negative stay so.
  float least = 0;
  forEachPlace(data_, [&](float sample, int, int) { least = std::min(least, sample); });
  // A hit keeps all that is not starlight.
  mapPlanes(
      context, left,
      [](float grain, float sky, float stars, float sample, float weight, float given) {
        return weight < given ? sample - stars : sky + grain;
      },
      left, smooth_.now, starlight, data_, weight_, observation_.weight);
  mapPlanes(
      context, points_.now, [=](float point, float rest) { return std::max(point + rest, least); }, points_.now, left);
  return std::move(points_.now);
}

}  // namespace deblur
