#include "align/compare.h"

#include "align/detail.h"
#include "align/flow.h"
#include "align/weighted_median.h"
#include "fft/plan.h"

namespace deblur {
namespace {

// Frames of 8 bits differ by this share of white, however still the scene.
constexpr float leastDifference = 0.001F;

// Blurs planes that fill the canvas, in place.
void blurAll(const KernelField& field, const Channels& planes, const Context& context) {
  const Rect canvas = planes[0].bounds();
  const int reach = field.width / 2;
  const Rect area{-reach, -reach, fastLength(canvas.width + 2 * reach, 16), fastLength(canvas.height + 2 * reach, 4)};
  const auto blur = makeBlur<float>(field, {area, canvas.width, canvas.height}, context);
  const Plane<float> padded(area.width, area.height);
  for (const Plane<float>& plane : planes) {
    forEachPlace(padded, [&](float& value, int x, int y) {
      value = plane.at(std::clamp(x - reach, 0, canvas.width - 1), std::clamp(y - reach, 0, canvas.height - 1));
    });
    blur->forward(padded, padded, context);
    copyPlane(padded.crop({reach, reach, canvas.width, canvas.height}), plane);
  }
}

// Gives both frames the same values where either is unknown, and the same clip. Returns where both are known.
Plane<float> makeComparable(const WarpedFrame& reference, const Aligned& wanted, const WarpedFrame& frame,
                            const Aligned& own, const Context& context) {
  for (size_t c = 0; c < own.light.size(); ++c) {
    const float clip =
        std::min(reference.picture.clipAsRead() * reference.gains[c], frame.picture.clipAsRead() * frame.gains[c]);
    const auto filled = [=](float light, float known, float other) {
      return std::min(other + known * (light - other), clip);
    };
    mapPlanes(context, own.light[c], filled, own.light[c], own.known, wanted.light[c]);
    mapPlanes(context, wanted.light[c], filled, wanted.light[c], wanted.known, own.light[c]);
  }
  Plane<float> known = copyOf(own.known.view());
  mapPlanes(context, known, std::multiplies<>(), known, wanted.known);
  return known;
}

// The squared gradient.
Plane<float> steepnessOf(PlaneView<const float> plane, const Context& context) {
  Plane<float> steepness(plane.width, plane.height);
  const auto at = [&](PlaneView<const float> from, int x, int y) {
    return from.crop({x, y, plane.width - 1, plane.height - 1});
  };
  const auto squared = [](float here, float right, float below) {
    return (right - here) * (right - here) + (below - here) * (below - here);
  };
  mapPlanes(context, steepness.crop({0, 0, plane.width - 1, plane.height - 1}), squared, at(plane, 0, 0),
            at(plane, 1, 0), at(plane, 0, 1));
  return steepness;
}

// The median of a sample of the places, each of which gives a value and its weight.
template <class Weighed>
float medianOver(Rect area, const Weighed& weighed) {
  const int stride = 1 + static_cast<int>(std::sqrt(area.width * area.height / 2000.0));
  std::vector<std::pair<float, float>> sample;
  for (int y = 0; y < area.height; y += stride) {
    for (int x = 0; x < area.width; x += stride) sample.push_back(weighed(x, y));
  }
  return weightedMedian(std::move(sample), 0);
}

// `whole` is the share of what a blur reaches that both frames show. Where that is low they may differ more.
void findTrust(const Channels& wanted, const Channels& own, PlaneView<const float> known, PlaneView<const float> whole,
               const CompareSettings& settings, PlaneView<float> trust, const Context& context) {
  const Plane<float> excess(trust.width, trust.height);
  const Plane<float> difference(trust.width, trust.height);
  for (size_t c = 0; c < own.size(); ++c) {
    soften(wanted[c], 1, context);
    soften(own[c], 1, context);
    mapPlanes(
        context, difference, [](float a, float b, float share) { return share * (a - b); }, wanted[c], own[c], known);
    const Plane<float> steepness = steepnessOf(wanted[c], context);
    const Plane<float> other = steepnessOf(own[c], context);
    soften(steepness, 2, context);
    soften(other, 2, context);
    mapPlanes(
        context, steepness, [](float a, float b) { return std::min(a, b); }, steepness, other);
    // Bright places count most, since a black sky has no noise.
    const float usual = medianOver(trust.bounds(), [&](int x, int y) {
      return std::pair{std::abs(difference.at(x, y)), known.at(x, y) * std::abs(wanted[c].at(x, y))};
    });
    // The air leaves shifts that no flow follows.
    const float usualShift = medianOver(trust.bounds(), [&](int x, int y) {
      return std::pair{std::abs(difference.at(x, y)) / std::sqrt(steepness.at(x, y) + 1e-12F),
                       known.at(x, y) * steepness.at(x, y)};
    });
    const float noise = settings.overUsual * (usual + leastDifference);
    const float shift = std::max(settings.leastShift, settings.overUsual * usualShift);
    const auto added = [=, ofLevel = settings.levelShare](float sum, float error, float level, float slope,
                                                          float share) {
      const float sure = error * share * share * share;
      return sum + sure * sure / (noise * noise + shift * shift * slope + ofLevel * ofLevel * level * level);
    };
    mapPlanes(context, excess, added, excess, difference, wanted[c], steepness, whole);
  }
  soften(excess, 2, context);
  const auto most = static_cast<float>(own.size());
  mapPlanes(
      context, trust, [=](float sum) { return sum > most ? 0.0F : 1.0F; }, excess);
  // What moved has a faint rim, and is in places like what it hides.
  erode(trust, settings.closing + 3, context);
  dilate(trust, settings.closing, context);
  soften(trust, 2, context);
}

Plane<float> sharpnessAgainst(PlaneView<const float> wanted, PlaneView<const float> own, PlaneView<const float> known,
                              int cell, const Context& context) {
  const Plane<float> goal = bandOf(wanted, known, 0, 2, context);
  Plane<float> shared = cellSums(goal, bandOf(own, known, 0, 2, context), cell);
  const Plane<float> power = cellSums(goal, goal, cell);
  double allShared = 0;
  double allPower = 1e-20;
  forEachPlace(power.view(), [&](float value, int x, int y) {
    allShared += shared.at(x, y);
    allPower += value;
  });
  soften(shared, 2, context);
  soften(power, 2, context);
  // A cell with little detail is as sharp as the whole frame.
  const auto usual = static_cast<float>(allShared / allPower);
  const auto little = static_cast<float>(0.3 * allPower / power.width / power.height);
  mapPlanes(
      context, shared, [=](float sum, float total) { return (sum + little * usual) / (total + little); }, shared,
      power);
  return shared;
}

}  // namespace

Comparison compareFrames(const WarpedFrame& reference, const WarpedFrame& frame, std::optional<BlurPair> blurs,
                         const CompareSettings& settings, PlaneView<float> trust, const Context& context) {
  require(reference.colours() == frame.colours() && settings.cell > 0, "two frames must have the same colours");
  const Aligned wanted = readColours(reference, trust.bounds(), context);
  const Aligned own = readColours(frame, trust.bounds(), context);
  const Plane<float> known = makeComparable(reference, wanted, frame, own, context);
  const Plane<float> whole = copyOf(known.view());
  if (blurs) {
    blurAll(blurs->frame, wanted.light, context);
    blurAll(blurs->reference, own.light, context);
    forEachPlace(whole, [&](float& share, int x, int y) {
      if (x == 0 || y == 0 || x == whole.width - 1 || y == whole.height - 1) share = 0;
    });
    erode(whole, 1, context);
    boxMean(whole, blurs->frame.width / 4, context);
  }
  for (const Aligned* each : {&wanted, &own}) {
    for (const Plane<float>& light : each->light) toStored(reference.picture.tone, light, context);
  }
  const Plane<float> goal = lumaOf(wanted.light, context);
  const Plane<float> sure = copyOf(whole.view());
  mapPlanes(
      context, sure, [](float share, float both) { return both * share * share * share * share; }, sure, known);
  Flow flow = findFlow(goal, lumaOf(own.light, context), sure, settings.cell, settings.stiffness, context);
  followFlow(flow, {own.light.begin(), own.light.end()}, context);
  Plane<float> sharpness = sharpnessAgainst(goal, lumaOf(own.light, context), known, settings.cell, context);
  findTrust(wanted.light, own.light, known, whole, settings, trust, context);
  return {std::move(flow.x), std::move(flow.y), std::move(sharpness)};
}

}  // namespace deblur
