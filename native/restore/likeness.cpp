#include "restore/likeness.h"

#include "fft/plan.h"
#include "image/arithmetic.h"
#include "image/median.h"
#include "image/morphology.h"
#include "operators/spectral.h"

namespace deblur {
namespace {

// The disc inside an odd square, less the plane that fits it best, and scaled to a norm of 1.
Plane<float> shapeOf(PlaneView<const float> part) {
  const int reach = part.width / 2;
  const auto basis = [=](int term, int x, int y) -> double {
    return square(x - reach) + square(y - reach) > reach * (reach + 1) ? 0 : std::array{1, x - reach, y - reach}[term];
  };
  Plane<float> shape(part.width, part.height);
  forEachPlace(shape, [&](float& value, int x, int y) { value = part.at(x, y) * static_cast<float>(basis(0, x, y)); });
  for (int term = 0; term < 3; ++term) {
    double along = 0;
    double norm = 0;
    forEachPlace(shape, [&](float value, int x, int y) {
      along += value * basis(term, x, y);
      norm += square(basis(term, x, y));
    });
    forEachPlace(shape,
                 [&](float& value, int x, int y) { value -= static_cast<float>(along / norm * basis(term, x, y)); });
  }
  const double norm = std::sqrt(dot<float>(shape, shape, Context())) + 1e-30;
  forEachPlace(shape, [=](float& value, int, int) { value = static_cast<float>(value / norm); });
  return shape;
}

}  // namespace

std::vector<double> likenPeaks(const Picture& picture, Rect region, PlaneView<const double> kernel, int reach, int most,
                               const Context& context) {
  constexpr float leastHeight = 10;  // over the median size of the matched filter's output
  require(reach > 0, "a shape must have some reach");
  const int side = 2 * reach + 1;
  if (std::min(region.width, region.height) <= side) return {};
  const Plane<float> model(side, side);
  forEachPlace(model, [&](float& tap, int x, int y) {
    const Rect place{x - reach + kernel.width / 2, y - reach + kernel.height / 2, 1, 1};
    if (contains(kernel.bounds(), place)) tap = static_cast<float>(kernel.at(place.left, place.top));
  });
  const Plane<float> wanted = shapeOf(separableMedian(model, 1, context));

  const Fourier<float> fourier(fastLength(region.width, 16), fastLength(region.height, 16));
  const Plane<float> heights(fourier.width(), fourier.height());
  const Rect frame{0, 0, region.width, region.height};
  const Plane<float> known(region.width, region.height);
  picture.readGrey(meanMix, region.left, region.top, 1, heights.crop(frame), known);
  const Plane<float> grey = separableMedian(heights.crop(frame), 1, context);
  copyPlane(grey.view(), heights.crop(frame));
  applyTransfer(fourier, fourier.kernelSpectrum(wanted, context), true, heights.view(), PlaneView<float>(heights),
                context);

  // Its places are those of each square's top left corner.
  const PlaneView<float> inner = heights.crop({reach, reach, region.width - 2 * reach, region.height - 2 * reach});
  const Plane<float> highest = copyOf<float>(inner);
  dilate(highest, reach, context);
  std::vector<float> sizes = valuesOf<float>(inner);
  for (float& size : sizes) size = std::abs(size);
  const float least = std::max(leastHeight * quantile(std::move(sizes), 0.5), 1e-4F);
  std::vector<std::tuple<float, int, int>> peaks;
  forEachPlace(inner, [&](float height, int x, int y) {
    if (height > least && height == highest.at(x, y) && known.at(x + reach, y + reach) > 0)
      peaks.emplace_back(-height, x, y);
  });
  std::sort(peaks.begin(), peaks.end());
  peaks.resize(std::min<size_t>(peaks.size(), most));
  std::vector<double> likenesses;
  likenesses.reserve(peaks.size());
  for (const auto& [height, x, y] : peaks)
    likenesses.push_back(dot<float>(shapeOf(grey.crop({x, y, side, side})), wanted, context));
  return likenesses;
}

}  // namespace deblur
