#include "finish/finish.h"
#include "image/arithmetic.h"
#include "image/morphology.h"

namespace deblur {
namespace {

// The shares of the mean of |H|² that damp the clues.
constexpr double narrowDamping = 0.1;
constexpr double wideDamping = 1;

// One tile of the capture's luma, with its blur.
class Reblur {
 public:
  Reblur(const Restoration& restoration, const Tile& tile, const Context& context)
      : restoration_(restoration),
        capture_(observeLuma(restoration.problem, tile.area)),
        blur_(makeBlur<float>(restoration.problem.field, capture_.window, context)),
        context_(context) {
    clip(capture_.channels[0]);
    toSeen(capture_.channels[0]);
  }

  Plane<float> blank() const { return {capture_.width(), capture_.height()}; }

  // The luma of a picture of the scene, in which no pixel is hidden.
  Plane<float> lightOf(const ImageView& scene) const {
    Problem own = restoration_.problem;
    own.picture.image = scene;
    own.picture.unit /= own.gain;
    return std::move(observeLuma(own, capture_.window.area).channels[0]);
  }

  void toSeen(PlaneView<float> light) const {
    toStored(restoration_.problem.picture.tone, light, context_);
    toStored(restoration_.encoding, light, context_);
  }

  void fromSeen(PlaneView<float> seen) const {
    toLight(restoration_.encoding, seen, context_);
    toLight(restoration_.problem.picture.tone, seen, context_);
  }

  Plane<float> misfitOf(PlaneView<const float> light) const {
    Plane<float> misfit = blank();
    blur_->forward(light, misfit, context_);
    clip(misfit);
    toSeen(misfit);
    const auto left = [](float sample, float guess, float weight) { return weight * (sample - guess); };
    mapPlanes(context_, misfit, left, capture_.channels[0], misfit, capture_.weight);
    return misfit;
  }

  Plane<float> blurred(PlaneView<const float> sharp) const {
    Plane<float> result = blank();
    blur_->forward(sharp, result, context_);
    return result;
  }

  PlaneView<const float> measured() const { return capture_.weight; }

  // (HᵀH + R)⁻¹ Hᵀ·target. For a field it is one step from `start`, of which `guess` is the blur.
  Plane<float> wiener(PlaneView<const float> target, Penalty penalty, Plane<float> start, Plane<float> guess) const {
    blur_->solve(target, blank(), penalty, start, guess, context_);
    return start;
  }

 private:
  void clip(PlaneView<float> light) const {
    mapPlanes(
        context_, light, [most = capture_.clip](float value) { return std::clamp(value, 0.0F, most); }, light);
  }

  const Restoration& restoration_;
  Observation capture_;
  std::unique_ptr<Blur<float>> blur_;
  const Context& context_;
};

// Takes off the mean, and fades the window's margins out, so that it has no edge where it wraps.
void fadeMargins(PlaneView<float> plane, const KernelField& field) {
  const auto fadeOf = [](int length, int kernelSize) {
    const auto margin = static_cast<float>((kernelSize >> 1) + 4);
    std::vector<float> weights(length);
    for (int i = 0; i < length; ++i) {
      const float t = std::min((static_cast<float>(std::min(i, length - 1 - i)) + 0.5F) / margin, 1.0F);
      weights[i] = t * t * (3 - 2 * t);
    }
    return weights;
  };
  const std::vector<float> across = fadeOf(plane.width, field.width);
  const std::vector<float> down = fadeOf(plane.height, field.height);
  const auto mean = static_cast<float>(meanOf(plane));
  forEachPlace(plane, [&](float& value, int x, int y) { value = (value - mean) * across[x] * down[y]; });
}

// The misfit is judged over the pixels this near.
constexpr int misfitReach = 6;

Plane<float> meanProduct(const Plane<float>& a, const Plane<float>& b, const Context& context) {
  Plane<float> product(a.width, a.height);
  mapPlanes(context, product, std::multiplies<>(), a, b);
  boxMean(product, misfitReach, context);
  return product;
}

Plane<float> stepBack(const Reblur& reblur, const Plane<float>& change, Tolerance tolerance, const Context& context) {
  const auto believed = [most = tolerance.outlier * tolerance.outlier](float value, float power) {
    return value * most / (most + std::abs(power));
  };
  mapPlanes(context, change, believed, change, meanProduct(change, change, context));
  // The step is kept smooth, or it would draw a fine hatching around every light.
  constexpr double smoothness = 16;
  return reblur.wiener(change, {tolerance.damping, smoothness * tolerance.damping}, reblur.blank(), reblur.blank());
}

// How far each pixel must go back, from 0 to 1, under a kernel of this size.
Plane<float> fallback(const Plane<float>& before, const Plane<float>& change, Tolerance tolerance, int size,
                      const Context& context) {
  // The mean square of before + t·change is a parabola in t. This is 1 − t, where that meets what is allowed.
  const auto excess = [=](float old, float cross, float own) {
    const float room = (tolerance.factor * tolerance.factor - 1) * std::abs(old) + tolerance.floor * tolerance.floor;
    const float curvature = std::max(own, 1e-12F);
    return std::max(1 - (std::sqrt(cross * cross + curvature * room) - cross) / curvature, 0.0F);
  };
  Plane<float> back = meanProduct(before, before, context);
  mapPlanes(context, back, excess, back, meanProduct(before, change, context), meanProduct(change, change, context));
  // The pixels that are to blame lie within the kernel's reach.
  dilate(back, size / 4 + misfitReach / 2, context);
  boxMean(back, misfitReach, context);
  return back;
}

uint8_t clueByte(float value) {
  return static_cast<uint8_t>(128.5F + 127 * std::copysign(std::sqrt(std::min(2 * std::abs(value), 1.0F)), value));
}

}  // namespace

void readClues(const Restoration& restoration, double focus, PlaneView<uint8_t> clues, const Context& context) {
  const ImageView& image = restoration.restored;
  require(clues.width == image.width && clues.height == clueCount * image.height, "clues must fit their picture");
  forEachTile(
      restoration.problem.picture, restoration.problem.tiles, context, [&](const Tile& tile, const Context& own) {
        const Reblur reblur(restoration, tile, own);
        const auto write = [&](int clue, const Plane<float>& values) {
          mapPlanes(own, clues.slice(clue, clueCount).crop(tile.keep), clueByte, values.crop(tile.keepInArea()));
        };
        const Plane<float> scene = reblur.lightOf(image);
        const Plane<float> misfit = reblur.misfitOf(scene);
        const Plane<float> inside = reblur.blurred(reblur.measured());
        // What the solver found past the frame is not known here.
        const auto trusted = [](float value, float share) { return value * std::clamp(20 * share - 19, 0.0F, 1.0F); };
        mapPlanes(own, misfit, trusted, misfit, inside);
        write(0, misfit);
        write(1, reblur.wiener(misfit, {narrowDamping * focus, 0}, reblur.blank(), reblur.blank()));
        reblur.toSeen(scene);
        fadeMargins(scene, restoration.problem.field);
        const Plane<float> soft = reblur.blurred(scene);
        for (const auto& [clue, damping] : {std::pair{2, narrowDamping}, std::pair{3, wideDamping}}) {
          const Plane<float> hidden =
              reblur.wiener(soft, {damping * focus, 0}, copyOf(scene.view()), copyOf(soft.view()));
          // So that nothing of an even field is hidden.
          combine<float>(-(1 + damping * focus), hidden, 1, scene, own);
          write(clue, hidden);
        }
        mapPlanes(
            own, inside, [](float share) { return share - 1; }, inside);
        write(4, inside);
      });
}

void holdToCapture(const Restoration& restoration, const ImageView& finished, Tolerance tolerance,
                   const OutputImage& result, const Context& context) {
  result.requireLike(restoration.restored);
  result.requireLike(finished);
  forEachTile(restoration.problem.picture, restoration.problem.tiles, context,
              [&](const Tile& tile, const Context& own) {
                const Reblur reblur(restoration, tile, own);
                const Plane<float> before = reblur.misfitOf(reblur.lightOf(restoration.restored));
                const Plane<float> scene = reblur.lightOf(finished);
                const auto changeOfMisfit = [&] {
                  Plane<float> change = reblur.misfitOf(scene);
                  combine<float>(1, change, -1, before, own);
                  return change;
                };
                const Plane<float> step = stepBack(reblur, changeOfMisfit(), tolerance, own);
                reblur.toSeen(scene);
                combine<float>(1, scene, 1, step, own);
                reblur.fromSeen(scene);
                const KernelField& field = restoration.problem.field;
                const Plane<float> back =
                    fallback(before, changeOfMisfit(), tolerance, std::max(field.width, field.height), own);

                const Rect part = tile.keepInArea();
                const auto held = [](float made, float by, float restored, float share) {
                  return made + by + share * (restored - made - by);
                };
                for (int colour = 0; colour < result.colours(); ++colour) {
                  const Plane<float> values = restoration.seen(finished, colour, tile.keep);
                  mapPlanes(own, values, held, values, step.crop(part),
                            restoration.seen(restoration.restored, colour, tile.keep), back.crop(part));
                  restoration.write(values, result, colour, tile.keep);
                }
              });
}

}  // namespace deblur
