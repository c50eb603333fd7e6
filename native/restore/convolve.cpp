#include "restore/restore.h"

namespace deblur {
namespace {

template <class T>
void convolveAs(const Picture& picture, const KernelField& field, Boundary boundary, const ImageView& result,
                const Context& context) {
  const ImageView& image = picture.image;
  const Tiling tiling{{field.width / 2, field.width / 2}, {field.height / 2, field.height / 2}};
  forEachTile(planTiles(image.width, image.height, tiling), 16, context, [&](const Tile& tile, const Context& own) {
    const Rect area = tile.area;
    const auto blur = makeBlur<T>(field, {area, image.width, image.height, boundary == Boundary::periodic}, own);
    Plane<T> plane(area.width, area.height);
    for (int channel = 0; channel < image.colours(); ++channel) {
      readChannel(image, channel, area.left, area.top, boundary, picture.unit, plane);
      blur->forward(plane, plane, own);
      writeChannel(plane.view().crop(tile.keepInArea()), picture.unit, result, channel, tile.keep.left, tile.keep.top);
    }
  });
}

}  // namespace

void convolve(const Picture& picture, const KernelField& field, Boundary boundary, const OutputImage& result,
              const Context& context) {
  result.requireLike(picture.image);
  (result.type == SampleType::float64 ? convolveAs<double> : convolveAs<float>)(picture, field, boundary, result,
                                                                                context);
}

}  // namespace deblur
