#include "restore/restore.h"

namespace deblur {
namespace {

template <class T>
void convolveAs(const Picture& picture, const KernelField& field, Boundary boundary, const Tiles& tiles,
                const ImageView& result, const Context& context) {
  const int width = result.width;
  const int height = picture.sliceHeight();
  const int slices = picture.depth();
  forEachTile(picture, tiles, context, [&](const Tile& tile, const Context& own) {
    const Window window{tile.area, width, height, boundary == Boundary::periodic, tile.depth, slices};
    const auto blur = makeBlur<T>(field, window, own);
    Plane<T> plane(window.area.width, window.rows());
    for (int channel = 0; channel < result.colours(); ++channel) {
      for (int z = 0; z < tile.depth.slices; ++z) {
        const int source = foldIndex(tile.depth.front + z, slices, boundary);
        const PlaneView<T> to = plane.slice(z, tile.depth.slices);
        if (source < 0)
          fillPlane(to, T{});
        else
          readChannel(picture.slice(source).image, channel, tile.area.left, tile.area.top, boundary, picture.unit, to);
      }
      blur->forward(plane, plane, own);
      for (int z = tile.keepDepth.front; z < tile.keepDepth.front + tile.keepDepth.slices; ++z) {
        writeChannel(tile.kept(plane.view(), z), picture.unit, result.slice(z, slices), channel, tile.keep.left,
                     tile.keep.top);
      }
    }
  });
}

}  // namespace

void convolve(const Picture& picture, const KernelField& field, Boundary boundary, const Tiles& tiles,
              const OutputImage& result, const Context& context) {
  result.requireLike(picture.image);
  (result.type == SampleType::float64 ? convolveAs<double> : convolveAs<float>)(picture, field, boundary, tiles, result,
                                                                                context);
}

}  // namespace deblur
