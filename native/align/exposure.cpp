#include "align/place.h"
#include "align/weighted_median.h"

namespace deblur {
namespace {

// Along each side. Blur moves little light out of so large a block.
constexpr int blocksAcross = 8;
// Blocks whose gain is further than this share from the median show something that moved.
constexpr float gainTolerance = 0.1F;
constexpr float mostGain = 32;

struct BlockLight {
  float wanted = 0;
  float own = 0;
};

}  // namespace

std::vector<float> matchExposure(const WarpedFrame& reference, const WarpedFrame& frame, Rect box,
                                 const Context& context) {
  require(reference.colours() == frame.colours(), "two frames must have the same colours");
  const Aligned wanted = readColours(reference, box, context);
  const Aligned own = readColours(frame, box, context);
  std::vector<float> gains = frame.gains;
  for (size_t c = 0; c < gains.size(); ++c) {
    const float wantedClip = reference.picture.clipAsRead() * reference.gains[c];
    const float ownClip = frame.picture.clipAsRead() * frame.gains[c];
    std::vector<BlockLight> blocks(size_t{blocksAcross} * blocksAcross);
    forEachPlace(own.light[c].view(), [&](float light, int x, int y) {
      const float other = wanted.light[c].at(x, y);
      const float known = light < ownClip && other < wantedClip ? own.known.at(x, y) * wanted.known.at(x, y) : 0;
      BlockLight& block = blocks[y * blocksAcross / box.height * blocksAcross + x * blocksAcross / box.width];
      block = {block.wanted + known * other, block.own + known * light};
    });
    std::vector<std::pair<float, float>> ratios;
    for (const BlockLight& block : blocks) {
      if (block.own > 0 && block.wanted > 0) ratios.emplace_back(block.wanted / block.own, std::sqrt(block.wanted));
    }
    const float typical = weightedMedian(ratios, 1);
    BlockLight all;
    for (const BlockLight& block : blocks) {
      if (std::abs(block.wanted - typical * block.own) < gainTolerance * block.wanted)
        all = {all.wanted + block.wanted, all.own + block.own};
    }
    if (all.own > 0) gains[c] = std::clamp(gains[c] * all.wanted / all.own, 1 / mostGain, mostGain);
  }
  return gains;
}

}  // namespace deblur
