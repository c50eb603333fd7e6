#include "restore/convolve.h"

#include "operators/blur.h"
#include "restore/tiles.h"
#include "survey/statistics.h"

namespace deblur {
namespace {

template <class T>
void convolveAs(const ImageView& image, const KernelField& field, Boundary boundary, const ImageView& result,
                const Context& context) {
  const double unit = sampleUnit(image, context);
  const Tiling tiling{{field.width / 2, field.width / 2}, {field.height / 2, field.height / 2}};
  forEachTile(planTiles(image.width, image.height, tiling), 16, context, [&](const Tile& tile, const Context& own) {
    const Rect area = tile.area;
    const auto blur = makeBlur<T>(field, {area, image.width, image.height, boundary == Boundary::periodic}, own);
    Plane<T> plane(area.width, area.height);
    for (int channel = 0; channel < image.colours(); ++channel) {
      readChannel(image, channel, area.left, area.top, boundary, unit, plane);
      blur->forward(plane, plane, own);
      writeChannel(plane.view().crop(tile.keepInArea()), unit, result, channel, tile.keep.left, tile.keep.top);
    }
  });
}

}  // namespace

void convolve(const ImageView& image, const KernelField& field, Boundary boundary, const ImageView& result,
              const Context& context) {
  if (image.type == SampleType::float64) return convolveAs<double>(image, field, boundary, result, context);
  convolveAs<float>(image, field, boundary, result, context);
}

}  // namespace deblur
