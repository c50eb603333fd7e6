#include "image/image.h"

#include <cstring>
#include <limits>
#include <type_traits>

#define DEBLUR_KERNELS "image/image.inl"
#include "simd/each_level.h"

namespace deblur {
namespace {

template <class Sample, class T>
void readRow(const Sample* from, int step, int count, double scale, T* to) {
  DEBLUR_DISPATCH(readRow(from, step, count, scale, to));
}

template <class Sample, class T>
void writeRow(const T* from, int step, int count, double scale, Sample* to) {
  DEBLUR_DISPATCH(writeRow(from, step, count, scale, to));
}

template <class Sample>
bool copyFinite(const Sample* from, size_t count, Sample* to) {
  DEBLUR_DISPATCH(copyFinite(from, count, to));
}

}  // namespace

template <class T>
void readChannel(const ImageView& image, int channel, int left, int top, Boundary boundary, double unit,
                 PlaneView<T> to) {
  const int begin = std::clamp(-left, 0, to.width);
  const int end = std::clamp(image.width - left, begin, to.width);
  const double scale = 1 / unit;
  const ptrdiff_t step = image.channels;
  withSamples(image, [&](const auto* samples) {
    for (int y = 0; y < to.height; ++y) {
      T* out = to.row(y);
      const int sourceY = foldIndex(top + y, image.height, boundary);
      if (sourceY < 0) {
        std::fill_n(out, to.width, T{});
        continue;
      }
      const auto* row = samples + step * sourceY * image.width + channel;
      const auto readOutside = [&](int x) {
        const int sourceX = foldIndex(left + x, image.width, boundary);
        out[x] = sourceX < 0 ? T{} : static_cast<T>(row[sourceX * step] * scale);
      };
      for (int x = 0; x < begin; ++x) readOutside(x);
      if (end > begin) readRow(row + (left + begin) * step, image.channels, end - begin, scale, out + begin);
      for (int x = end; x < to.width; ++x) readOutside(x);
    }
  });
}

template <class T>
void writeChannel(PlaneView<const T> from, double unit, const ImageView& image, int channel, int left, int top) {
  withSamples(image, [&](auto* samples) {
    for (int y = 0; y < from.height; ++y) {
      auto* row = samples + (static_cast<ptrdiff_t>(top + y) * image.width + left) * image.channels + channel;
      writeRow(from.row(y), image.channels, from.width, unit, row);
    }
  });
}

ptrdiff_t copySamples(const ImageView& from, const ImageView& to) {
  return withSamples(from, [&](const auto* samples) -> ptrdiff_t {
    using Sample = std::decay_t<decltype(*samples)>;
    auto* copy = static_cast<Sample*>(to.data);
    const size_t count = from.sampleCount();
    if constexpr (std::is_floating_point_v<Sample>) {
      if (copyFinite(samples, count, copy)) return -1;
      return std::find_if(copy, copy + count, [](Sample value) { return !std::isfinite(value); }) - copy;
    } else {
      std::memcpy(copy, samples, count * sizeof(Sample));
      return -1;
    }
  });
}

template void readChannel(const ImageView&, int, int, int, Boundary, double, PlaneView<float>);
template void readChannel(const ImageView&, int, int, int, Boundary, double, PlaneView<double>);
template void writeChannel(PlaneView<const float>, double, const ImageView&, int, int, int);
template void writeChannel(PlaneView<const double>, double, const ImageView&, int, int, int);

}  // namespace deblur
