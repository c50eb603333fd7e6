#include "align/coadd.h"

#include "align/bins.h"
#include "align/tiling.h"
#include "image/morphology.h"
#include "operators/spectral.h"

namespace deblur {
namespace {

// The tiles of two nodes cross over this share of the way between them.
constexpr double coaddBlend = 0.2;
// Where a node's frames hold less of a frequency than the PSF says, it is raised at most so many times.
constexpr float mostRaise = 2.5F;
// The kernels are not fitted at the finest frequencies, so there they are believed to keep this much more.
constexpr float weakestFinest = 0.4F;
// Of a light, what the kernels' errors may throw around it.
constexpr float haloShare = 0.05F;
// Rounds of completion, if a frame lacks samples in a tile. The first also fills the whole frames' margins.
constexpr int holeRounds = 6;
constexpr float completionMomentum = 0.6F;
// The weight of the scene's squared gradients meanwhile. It hardly matters.
constexpr float completionSmoothness = 0.003F;

void requireOneGrid(const std::vector<FrameBlur>& blurs) {
  const auto isAlike = [&](const FrameBlur& blur) {
    const KernelField& first = blurs[0].field;
    return sameSize(blur.field, first) && blur.field.columns == first.columns && blur.field.rows == first.rows;
  };
  require(!blurs.empty() && std::all_of(blurs.begin(), blurs.end(), isAlike), "frames must share a grid");
}

// One frame in a tile.
struct Layer {
  Aligned read;
  Spectrum<float> transfer;
  float weight = 0;
  std::vector<float> clips;  // for each colour
  bool hasHoles = false;
};

// The weighted mean of what is known of one colour.
Plane<float> firstGuess(const std::vector<Layer>& layers, size_t colour, const Context& context) {
  const Rect all = layers[0].read.known.bounds();
  Plane<float> mean(all.width, all.height);
  const Plane<float> total(all.width, all.height);
  // Past its edge the reference repeats that edge, which is better than nothing.
  constexpr float least = 1e-6F;
  fillPlane(total, least);
  combine<float>(0, mean, least, layers[0].read.light[colour], context);
  for (const Layer& layer : layers) {
    const auto added = [weight = layer.weight](float sum, float light, float known) {
      return sum + weight * known * light;
    };
    mapPlanes(context, mean, added, mean, layer.read.light[colour], layer.read.known);
    combine<float>(1, total, layer.weight, layer.read.known, context);
  }
  mapPlanes(context, mean, std::divides<>(), mean, total);
  return mean;
}

// The part of a picture that wraps around without a step (Moisan, "Periodic plus smooth image decomposition").
Plane<float> periodicPart(const Bins& bins, PlaneView<const float> picture, const Context& context) {
  const Plane<float> steps(picture.width, picture.height);
  const auto cross = [&](int x, int y, int otherX, int otherY) {
    const float step = picture.at(otherX, otherY) - picture.at(x, y);
    steps.at(x, y) += step;
    steps.at(otherX, otherY) -= step;
  };
  for (int x = 0; x < picture.width; ++x) cross(x, 0, x, picture.height - 1);
  for (int y = 0; y < picture.height; ++y) cross(0, y, picture.width - 1, y);
  Spectrum<float> spectrum = bins.fourier().forward(steps, context);
  bins.scale(spectrum, bins.inverseLaplacian());
  Plane<float> part = bins.inverse(std::move(spectrum), context);
  combine<float>(1, part, 1, picture, context);
  return part;
}

// Through a camera's curve, a slight fall beside a light is a black ring. So a fall below the least of `mean` nearby is
// believed only as far as it is larger than the error that the light can make.
void raiseRings(PlaneView<const float> mean, int reach, PlaneView<float> light, const Context& context) {
  const Plane<float> darkest = copyOf(mean);
  const Plane<float> brightest = copyOf(mean);
  soften(darkest, 2, context);
  erode(darkest, reach, context);
  dilate(brightest, reach, context);
  soften(brightest, 2, context);
  const auto raised = [](float value, float least, float most) {
    const float fall = std::max(least - value, 0.0F);
    const float error = haloShare * (most - least);
    return value + fall * error * error / (fall * fall + error * error + 1e-20F);
  };
  mapPlanes(context, light, raised, light, darkest, brightest);
}

Channels coaddTile(const std::vector<WarpedFrame>& frames, const std::vector<FrameBlur>& blurs, KernelView psf,
                   CoaddSettings settings, const Patch<float>& tile, const Context& context) {
  const Rect box = tile.box;
  const Bins bins(box.width, box.height);
  const int reach = blurs[0].field.width / 2;
  const Plane<float> taper = taperOf(box.width, box.height, reach);
  std::vector<Layer> layers(frames.size());
  context.forEach(layers.size(), [&](size_t i) {
    const Context own = context.serial();
    Layer& layer = layers[i];
    layer.read = readColours(frames[i], box, own);
    layer.transfer = transferFunction(bins.fourier(), blurs[i].field.kernel(tile.column, tile.row), own);
    layer.weight = blurs[i].weights[tile.row * blurs[i].field.columns + tile.column];
    layer.hasHoles = dot<float>(layer.read.known, layer.read.known, own) < box.width * box.height - 0.5;
    for (size_t c = 0; c < layer.read.light.size(); ++c) {
      layer.clips.push_back(frames[i].picture.clipAsRead() * frames[i].gains[c]);
      layer.hasHoles |= anyAbove(layer.read.light[c].crop(tile.supportInBox()), layer.clips[c]);
    }
  });
  const Plane<float> power = bins.blank();
  float total = 0;
  for (const Layer& layer : layers) {
    bins.addPower(layer.transfer, layer.weight, power);
    total += layer.weight;
  }
  const Spectrum<float> target = transferFunction(bins.fourier(), psf, context);
  const Plane<float> toScene = bins.blank();
  const Plane<float> toResult = bins.blank();
  const auto sceneFactor = [](float sum, float bend) { return 1 / (sum + completionSmoothness * bend + 1e-12F); };
  mapPlanes(context, toScene, sceneFactor, power, bins.laplacian());
  bins.addPower(target, total / (mostRaise * mostRaise), toResult);
  const auto resultFactor = [=](float least, float sum, float frequency, float bend) {
    const float high = std::min(4 * frequency * frequency, 1.0F);
    const float weakest = (weakestFinest * high + settings.weakest) * high;
    return (1 + static_cast<float>(square(settings.widening) / 2) * bend) /
           (std::max(std::max(sum, least), total * weakest * weakest) + 1e-12F);
  };
  mapPlanes(context, toResult, resultFactor, toResult, power, bins.radius(), bins.laplacian());
  const bool hasHoles = std::any_of(layers.begin(), layers.end(), [](const Layer& layer) { return layer.hasHoles; });
  const int rounds = hasHoles ? holeRounds : 0;

  Channels result;
  for (size_t c = 0; c < layers[0].read.light.size(); ++c) {
    // Blur leaves the smooth part as it is, so it is set aside.
    const Plane<float> mean = firstGuess(layers, c, context);
    const Plane<float> smooth = copyOf(mean.view());
    const Plane<float> guess = periodicPart(bins, smooth, context);
    combine<float>(1, smooth, -1, guess, context);
    Spectrum<float> sum;
    Spectrum<float> scene;
    Spectrum<float> before;
    std::vector<Spectrum<float>> completed(layers.size());
    for (int round = 0; round <= rounds; ++round) {
      context.forEach(layers.size(), [&](size_t i) {
        const Context own = context.serial();
        const Layer& layer = layers[i];
        if (round > 1 && !layer.hasHoles) return;
        const Plane<float> data =
            round == 0 ? copyOf(guess.view()) : bins.inverse(bins.product(scene, layer.transfer), own);
        const auto complete = [clip = layer.clips[c]](float predicted, float light, float known, float share,
                                                      float aside) {
          const float error = light - aside - predicted;
          return predicted + known * share * (light < clip ? error : std::max(error, 0.0F));
        };
        mapPlanes(own, data, complete, data, layer.read.light[c], layer.read.known, taper, smooth);
        completed[i] = bins.fourier().forward(data, own);
      });
      sum = bins.blankSpectrum();
      for (size_t i = 0; i < layers.size(); ++i)
        bins.addAdjoint(layers[i].transfer, completed[i], layers[i].weight, sum);
      if (round == rounds) break;
      Spectrum<float> next = bins.blankSpectrum();
      bins.addScaled(sum, toScene, next);
      scene = bins.fourier().makeSpectrum();
      const float momentum = round > 0 && round < rounds - 1 ? completionMomentum : 0;
      std::transform(next.data(), next.data() + next.size(), round > 0 ? before.data() : next.data(), scene.data(),
                     [=](float now, float last) { return now + momentum * (now - last); });
      before = std::move(next);
    }
    bins.scale(sum, toResult);
    result.push_back(bins.inverse(bins.product(sum, target), context));
    const auto joined = [white = settings.white](float light, float aside) { return std::min(light + aside, white); };
    mapPlanes(context, result.back(), joined, result.back(), smooth);
    if (!frames[0].picture.tone.isLinear()) raiseRings(mean, reach, result.back(), context);
  }
  return result;
}

}  // namespace

Kernel coaddedPsf(const std::vector<FrameBlur>& blurs, const Context& context) {
  requireOneGrid(blurs);
  const KernelField& grid = blurs[0].field;
  const Bins bins(fastLength(2 * grid.width, 2), fastLength(2 * grid.width, 2));
  const Plane<float> power = bins.blank();
  for (int node = 0; node < grid.nodes(); ++node) {
    double total = 1e-12;
    for (const FrameBlur& blur : blurs) total += blur.weights[node];
    for (const FrameBlur& blur : blurs) {
      const KernelView kernel = blur.field.kernel(node % grid.columns, node / grid.columns);
      bins.addPower(transferFunction(bins.fourier(), kernel, context),
                    static_cast<float>(blur.weights[node] / total / grid.nodes()), power);
    }
  }
  mapPlanes(
      context, power, [](float value) { return std::sqrt(value); }, power);
  Kernel psf = copyOf<float, double>(bins.lags(power, grid.width, context));
  normalize(psf, 1e-4);
  return psf;
}

void coaddFrames(const std::vector<WarpedFrame>& frames, const std::vector<FrameBlur>& blurs, KernelView psf,
                 CoaddSettings settings, const OutputImage& coadded, const Context& context) {
  requireBurst(frames, coadded.colours());
  requireOneGrid(blurs);
  require(frames.size() == blurs.size() && !coadded.isInteger(), "each frame must have a blur, and the sum floats");
  const KernelField& grid = blurs[0].field;
  const auto tiles = tilesOver(coadded, grid.columns, grid.rows, coaddBlend, grid.width + 4);
  for (size_t i = 0; i < tiles.size(); ++i) {
    addTile(tiles[i], coaddTile(frames, blurs, psf, settings, tiles[i], context), frames[0].picture, coadded, context);
    context.progress(static_cast<double>(i + 1) / static_cast<double>(tiles.size()));
  }
}

}  // namespace deblur
