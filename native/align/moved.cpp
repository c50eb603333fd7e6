#include "align/compare.h"
#include "image/arithmetic.h"

namespace deblur {
namespace {

// The runs of places that are marked, joined over gaps of under `gap`.
std::vector<std::pair<int, int>> markedRuns(const std::vector<bool>& marks, int gap) {
  std::vector<std::pair<int, int>> runs;
  for (int i = 0; i < static_cast<int>(marks.size()); ++i) {
    if (!marks[i]) continue;
    if (runs.empty() || i - runs.back().second >= gap) runs.emplace_back(i, i);
    runs.back().second = i + 1;
  }
  return runs;
}

// Boxes around what is not 0: bands of rows, and in each its runs of columns.
std::vector<Rect> boxesAround(PlaneView<const uint8_t> kept, int gap) {
  const auto marksOf = [&](Rect area, bool ofRows) {
    std::vector<bool> marks(ofRows ? area.height : area.width);
    forEachPlace(kept.crop(area), [&](uint8_t value, int x, int y) {
      if (value != 0) marks[ofRows ? y : x] = true;
    });
    return marks;
  };
  std::vector<Rect> boxes;
  for (const auto& [top, bottom] : markedRuns(marksOf(kept.bounds(), true), gap)) {
    for (const auto& [left, right] : markedRuns(marksOf({0, top, kept.width, bottom - top}, false), gap)) {
      for (const auto& [first, end] : markedRuns(marksOf({left, top, right - left, bottom - top}, true), gap))
        boxes.push_back({left, top + first, right - left, end - first});
    }
  }
  return boxes;
}

}  // namespace

Moved findMoved(const std::vector<WarpedFrame>& frames, float least, int gap, PlaneView<uint8_t> kept,
                const Context& context) {
  require(!frames.empty() && least > 0, "a burst must have frames");
  const int scale = frames[0].scale;
  const Rect small{0, 0, (kept.width + scale - 1) / scale, (kept.height + scale - 1) / scale};
  const Channels sums = makeChannels(3, small.width, small.height);
  const Plane<float>& shown = sums[0];
  const Plane<float>& trusted = sums[1];
  const Plane<float>& trust = sums[2];
  for (size_t i = 1; i < frames.size(); ++i) {
    WarpedFrame frame = frames[i];
    fillPlane(trust, 1.0F);
    if (frame.trust) frame.trust->read(0, 0, scale, trust);
    frame.trust.reset();
    const Plane<float> known = readColours(frame, small, context).known;
    combine<float>(1, shown, 1, known, context);
    mapPlanes(
        context, trusted, [](float sum, float a, float b) { return sum + a * b; }, trusted, known, trust);
  }
  const auto alone = [=](float some, float all) {
    return std::clamp(2 - 2 * (some + 1e-3F) / (least * all + 1e-3F), 0.0F, 1.0F);
  };
  mapPlanes(context, trust, alone, trusted, shown);
  context.forRanges(kept.height, 128, [&](int begin, int end) {
    const Plane<float> share(kept.width, end - begin);
    CellMap{trust, 1.0 * scale}.read(0, begin, 1, share);
    forEachPlace(share,
                 [&](float value, int x, int y) { kept.at(x, begin + y) = static_cast<uint8_t>(255.5F * value); });
  });
  return {boxesAround(kept, gap), dot<float>(trust, trust, context) / small.width / small.height};
}

}  // namespace deblur
