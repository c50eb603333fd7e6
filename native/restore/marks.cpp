// What a blur cannot have made. A pixel is suspected when it is sharper than the blur leaves any ordinary scene. The
// streak of a lamp is that too, so it is a mark only if the scene that Richardson–Lucy finds does not explain it.

#include "image/arithmetic.h"
#include "image/morphology.h"
#include "restore/explain.h"
#include "restore/restore.h"
#include "survey/survey.h"

namespace deblur {
namespace {

constexpr int lucySteps = 20;

// The least sharpness of a mark, against what the blur leaves of white noise.
constexpr float overBlur = 0.7F;
// The share of its sharpness that the scene must leave unexplained. Less would take dense streaks for marks.
constexpr float unexplainedShare = 0.75F;
// In a window that has a plain mark, this share of that sharpness is enough: a stamp runs over light ground too.
constexpr float faintShare = 0.3F;
// Marks that cover this share of their surroundings are strokes. They spread so many times, by so many pixels.
constexpr float strokeDensity = 0.09F;
// Beside a lone dot it takes this share of the least sharpness.
constexpr float dotDensity = 0.01F;
constexpr float besideDotShare = 0.7F;
constexpr int spreadSteps = 3;
constexpr int spreadReach = 6;
// Gaps of twice this width between marks belong to them. The data is not trusted for `rim` pixels around.
constexpr int halfGap = 4;
constexpr int rim = 2;

// The sharpness that the sharpest of the kernels leaves of white noise of deviation 1.
float sharpnessLeft(const KernelField& field) {
  const Plane<float> padded(field.width + 4, field.height + 4);
  const Plane<float> valid(padded.width, padded.height);
  fillPlane<float>(valid, 1);
  double most = 0;
  for (int node = 0; node < field.nodes(); ++node) {
    copyPlane(field.kernel(node % field.columns, node / field.columns), padded.crop({2, 2, field.width, field.height}));
    const Plane<float> sharpness = sharpnessOf(padded, valid, Context());
    most = std::max(most, dot<float>(sharpness, sharpness, Context()));
  }
  return static_cast<float>(std::sqrt(most));
}

// 1 on the marks of a window, and 0 elsewhere; or nothing if it has none.
Plane<float> marksIn(const Problem& problem, const Tile& tile, float least, float faintest, const Context& context) {
  Problem stored = problem;
  stored.picture.tone = {};
  Observation observation = observeLuma(stored, tile.area);
  const Plane<float> sharpness = sharpnessOf(observation.channels[0], observation.weight, context);
  if (!anyAbove(sharpness, least)) return {};

  if (!problem.picture.tone.isLinear()) observation = observeLuma(problem, tile.area);
  const Plane<float> misfit = explainByLucy(problem, observation, lucySteps, context).misfit;
  Plane<float> marks = sharpnessOf(misfit, observation.weight, context);
  const auto unexplained = [](float all, float left) {
    return left > unexplainedShare * all ? std::min(all, left) : 0;
  };
  mapPlanes(context, marks, unexplained, sharpness, marks);
  if (!anyAbove(marks, least)) return {};

  const float faint = std::max(faintShare * least, faintest);
  mapPlanes(
      context, marks, [=](float own) { return own > faint ? 1.0F : 0.0F; }, marks);
  // The scene can mimic a stroke that lies along the kernel, or near the frame. So what is sharp beside strokes joins
  // them.
  for (int step = 0; step < spreadSteps; ++step) {
    const Plane<float> density = copyOf(marks.view());
    boxMean(density, halfGap, context);
    dilate(density, spreadReach, context);
    const auto joined = [=](float mark, float near, float own) {
      return near > dotDensity && own > (near > strokeDensity ? faint : besideDotShare * least) ? 1 : mark;
    };
    mapPlanes(context, marks, joined, marks, density, sharpness);
  }
  dilate(marks, halfGap, context);
  erode(marks, halfGap, context);
  return marks;
}

}  // namespace

bool findMarks(const Problem& problem, float least, float faintest, PlaneView<uint8_t> kept, PlaneView<uint8_t> trusted,
               const Context& context) {
  require(sameSize(kept, problem.image()) && sameSize(kept, trusted), "marks must fit their picture");
  least = std::max(least, overBlur * sharpnessLeft(problem.field));
  const std::vector<Tile>& tiles = problem.tiles.list;
  std::vector<uint8_t> found(tiles.size());
  const auto trust = [&](const Tile& tile, PlaneView<const float> doubted) {
    const Plane<float> visible(tile.keep.width, tile.keep.height);
    problem.picture.readVisible(tile.keep.left, tile.keep.top, visible);
    if (doubted.data != nullptr) mapPlanes(Context(), visible, std::greater<>(), visible, doubted);
    copyPlane(visible.view(), trusted.crop(tile.keep));
  };
  forEachTile(problem.picture, problem.tiles, context, [&](const Tile& tile, const Context& own) {
    const Plane<float> marks = marksIn(problem, tile, least, faintest, own);
    if (marks.data == nullptr) return;
    found[&tile - tiles.data()] = 1;
    const Plane<float> soft = copyOf(marks.view());
    boxMean(soft, 1, own);
    const auto toByte = [](float mark, float near) { return static_cast<uint8_t>(255 * std::max(mark, near)); };
    mapPlanes(own, kept.crop(tile.keep), toByte, marks.crop(tile.keepInArea()), soft.crop(tile.keepInArea()));
    dilate(marks, rim, own);
    trust(tile, marks.crop(tile.keepInArea()));
  });
  if (std::count(found.begin(), found.end(), 1) == 0) return false;
  context.forEach(tiles.size(), [&](size_t index) {
    if (found[index] == 0) trust(tiles[index], {});
  });
  return true;
}

}  // namespace deblur
