#include "align/fuse.h"

#include "align/tiling.h"
#include "image/morphology.h"

namespace deblur {
namespace {

// With its overlap and margins a tile is at most 256 px, which stays in the cache.
constexpr int fusedSide = 218;
constexpr double fusedBlend = 0.06;
constexpr int fusedMargin = 12;

}  // namespace

Accumulation::Accumulation(const Bins& bins, size_t colours) : bins_(bins), weights_(bins.blank()) {
  for (size_t c = 0; c < colours; ++c) sums_.push_back(bins.blankSpectrum());
}

void Accumulation::add(const Spectrum<float>* colours, const Context& context) {
  const Plane<float> weight = bins_.blank();
  for (size_t c = 0; c < sums_.size(); ++c) bins_.addPower(colours[c], 1, weight);
  // Whitened, so that the lowest frequencies do not speak for their neighbours.
  mapPlanes(
      context, weight, [](float power, float bend) { return std::sqrt(power * bend); }, weight, bins_.laplacian());
  soften(weight, 3, context);
  if (unit_.data == nullptr) {
    unit_ = bins_.blank();
    mapPlanes(
        context, unit_, [](float magnitude) { return 1 / (magnitude + 1e-20F); }, weight);
  }
  const auto raised = [](float magnitude, float unit) {
    const float ratio = std::min(std::max(magnitude * unit, 1e-2F), 1e2F);
    const float cube = ratio * ratio * ratio;
    return cube * cube * cube * ratio * ratio;
  };
  mapPlanes(context, weight, raised, weight, unit_);
  combine<float>(1, weights_, 1, weight, context);
  for (size_t c = 0; c < sums_.size(); ++c) bins_.addScaled(colours[c], weight, sums_[c]);
}

std::vector<Spectrum<float>> Accumulation::finish(const Context& context) {
  mapPlanes(
      context, weights_, [](float sum) { return 1 / sum; }, weights_);
  for (Spectrum<float>& sum : sums_) bins_.scale(sum, weights_);
  return std::move(sums_);
}

void fuseFrames(const std::vector<WarpedFrame>& frames, const OutputImage& fused, const Context& context) {
  requireBurst(frames, fused.colours());
  const auto tilesAlong = [](int size) { return (size + fusedSide - 1) / fusedSide; };
  const auto tiles = tilesOver(fused, tilesAlong(fused.width), tilesAlong(fused.height), fusedBlend, fusedMargin);
  const auto fuseTile = [&](Rect box, const Context& own) {
    const Bins bins(box.width, box.height);
    const Plane<float> taper = taperOf(box.width, box.height, fusedMargin);
    const Aligned first = readColours(frames[0], box, own);
    const size_t colours = first.light.size();
    // The taper fades to the tile's mean, and so makes no edge.
    std::vector<float> means;
    for (const Plane<float>& light : first.light)
      means.push_back(static_cast<float>(dot<float>(light, taper, own) / dot<float>(taper, taper, own)));
    Accumulation accumulation(bins, colours);
    const Plane<float> tapered(box.width, box.height);
    for (size_t i = 0; i < frames.size(); ++i) {
      const Aligned other = i == 0 ? Aligned{} : readColours(frames[i], box, own);
      const Aligned& frame = i == 0 ? first : other;
      std::vector<Spectrum<float>> spectra;
      for (size_t c = 0; c < colours; ++c) {
        const auto filled = [mean = means[c]](float light, float known, float standIn, float share) {
          return share * (standIn + known * (light - standIn) - mean);
        };
        mapPlanes(own, tapered, filled, frame.light[c], frame.known, first.light[c], taper);
        spectra.push_back(bins.fourier().forward(tapered, own));
      }
      accumulation.add(spectra.data(), own);
    }
    Channels light;
    for (Spectrum<float>& spectrum : accumulation.finish(own)) {
      const float mean = means[light.size()];
      light.push_back(bins.inverse(std::move(spectrum), own));
      mapPlanes(
          own, light.back(), [=](float value) { return value + mean; }, light.back());
    }
    return light;
  };
  // Tiles overlap, so each batch is added in order.
  constexpr size_t batch = 16;
  for (size_t begin = 0; begin < tiles.size(); begin += batch) {
    std::vector<Channels> lights(std::min(batch, tiles.size() - begin));
    context.forEach(lights.size(), [&](size_t i) { lights[i] = fuseTile(tiles[begin + i].box, context.serial()); });
    for (size_t i = 0; i < lights.size(); ++i) addTile(tiles[begin + i], lights[i], frames[0].picture, fused, context);
    context.progress(static_cast<double>(begin + lights.size()) / static_cast<double>(tiles.size()));
  }
}

}  // namespace deblur
