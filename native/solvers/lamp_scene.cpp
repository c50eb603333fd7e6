#include "solvers/lamp_scene.h"

#include "fft/plan.h"
#include "image/arithmetic.h"
#include "solvers/half_size.h"
#include "solvers/richardson_lucy.h"

namespace deblur {
namespace {

// More steps gain under 0.2 dB.
constexpr int lucySteps = 20;
// Lamps are sought in squares of this side, and their light may lie this far outside those.
constexpr int lampCell = 16;
constexpr int lampSlack = 4;
// As a share of white, at half the size. More would miss small lamps, and cost night scenes 0.05 dB.
constexpr float leastGathered = 0.3F;
// A narrower kernel spreads too little at half the size for that to show.
constexpr int leastScouted = 15;

double areaOf(Rect box) { return 1.0 * box.width * box.height; }

Rect grown(Rect box, int x, int y) { return {box.left - x, box.top - y, box.width + 2 * x, box.height + 2 * y}; }

Rect around(Rect a, Rect b) {
  const int left = std::min(a.left, b.left);
  const int top = std::min(a.top, b.top);
  return {left, top, std::max(a.left + a.width, b.left + b.width) - left,
          std::max(a.top + a.height, b.top + b.height) - top};
}

// The cells in which light gathers, by the brightest channel at half the size.
std::vector<Rect> scoutLamps(const Observation& observation, const KernelField& field, const Context& context) {
  Observation brightest{
      observation.window, observation.boundary, {}, copyOf(observation.weight.view()), observation.clip, {}};
  brightest.channels.push_back(brightestOf(observation.channels, context));
  const HalfSize half(brightest, field, context);
  const Channels scene = solveThroughClip(half.observation(), half.blur(), lucySteps, true, context);
  combine<float>(1, scene[0], -1, half.observation().channels[0], context);
  const float least = leastGathered * observation.clip;
  std::vector<Rect> cells;
  for (int top = 0; top < observation.height(); top += lampCell) {
    for (int left = 0; left < observation.width(); left += lampCell) {
      const Rect cell = intersect({left / 2, top / 2, lampCell / 2, lampCell / 2}, scene[0].bounds());
      if (anyAbove(scene[0].crop(cell), least))
        cells.push_back(grown({left, top, lampCell, lampCell}, lampSlack, lampSlack));
    }
  }
  return cells;
}

// Joins boxes wherever one window around two is less work than a window around each.
template <class WindowOf>
std::vector<Rect> joinBoxes(const std::vector<Rect>& cells, const WindowOf& windowOf) {
  std::vector<Rect> boxes;
  for (Rect box : cells) {
    const auto isNear = [&](Rect other) {
      return areaOf(windowOf(around(box, other))) <= areaOf(windowOf(box)) + areaOf(windowOf(other));
    };
    for (auto other = boxes.begin(); (other = std::find_if(boxes.begin(), boxes.end(), isNear)) != boxes.end();) {
      box = around(box, *other);
      boxes.erase(other);
    }
    boxes.push_back(box);
  }
  return boxes;
}

// What was measured in a part of the window, in a window of its own that is grown from `area`.
Observation cropObservation(const Observation& whole, Rect measured, Rect area) {
  Observation part{
      whole.window, whole.boundary, {}, {fastLength(area.width, 16), fastLength(area.height, 2)}, whole.clip, {}};
  part.window.area = {whole.window.area.left + area.left, whole.window.area.top + area.top, part.weight.width,
                      part.weight.height};
  part.channels = makeChannels(whole.channels.size(), part.width(), part.height());
  const Rect inPart{measured.left - area.left, measured.top - area.top, measured.width, measured.height};
  copyPlane(whole.weight.crop(measured), part.weight.crop(inPart));
  for (size_t c = 0; c < part.channels.size(); ++c) {
    copyPlane(whole.channels[c].crop(measured), part.channels[c].crop(inPart));
    extendEdges(part.channels[c], inPart);
  }
  return part;
}

}  // namespace

Plane<float> brightestOf(const Channels& channels, const Context& context) {
  Plane<float> most = copyOf(channels[0].view());
  for (size_t c = 1; c < channels.size(); ++c) {
    mapPlanes(
        context, most, [](float a, float b) { return std::max(a, b); }, most, channels[c]);
  }
  return most;
}

Channels solveAroundLamps(const Observation& observation, const KernelField& field, Blur<float>& blur,
                          const Context& context) {
  const Rect bounds = observation.weight.bounds();
  const auto measuredOf = [&](Rect box) {
    return intersect(grown(box, 2 * field.width / 3, 2 * field.height / 3), bounds);
  };
  const auto windowOf = [&](Rect box) { return grown(measuredOf(box), field.width / 2 + 2, field.height / 2 + 2); };
  const auto solveAll = [&] { return solveThroughClip(observation, blur, lucySteps, true, context); };
  // In a small window the search would cost as much as it saves.
  if (observation.isBound() || std::max(field.width, field.height) < leastScouted ||
      areaOf(bounds) < 4 * areaOf(windowOf({0, 0, 2 * field.width, 2 * field.height})))
    return solveAll();
  const std::vector<Rect> boxes = joinBoxes(scoutLamps(observation, field, context), windowOf);
  if (boxes.empty()) return {};
  double work = 0;
  for (const Rect box : boxes) work += areaOf(windowOf(box));
  if (work >= areaOf(bounds)) return solveAll();

  std::vector<Channels> parts(boxes.size());
  context.forEach(boxes.size(), [&](size_t i) {
    const Observation part = cropObservation(observation, measuredOf(boxes[i]), windowOf(boxes[i]));
    parts[i] = solveThroughClip(part, *makeBlur<float>(field, part.window, context), lucySteps, true, context);
  });
  Channels scene = copyOf(observation.channels);
  const auto paste = [&](size_t i, Rect area, float most) {
    const Rect window = windowOf(boxes[i]);
    const Rect inPart{area.left - window.left, area.top - window.top, area.width, area.height};
    for (size_t c = 0; c < scene.size(); ++c) {
      mapPlanes(
          context, scene[c].crop(area), [=](float light) { return std::min(light, most); }, parts[i][c].crop(inPart));
    }
  };
  // Around its box a part may have seen only some of a streak, and so is not believed to show a lamp.
  for (size_t i = 0; i < boxes.size(); ++i) paste(i, measuredOf(boxes[i]), observation.clip);
  for (size_t i = 0; i < boxes.size(); ++i) paste(i, intersect(boxes[i], bounds), INFINITY);
  return scene;
}

}  // namespace deblur
