#include "filters/downsample.h"

#include <algorithm>
#include <cmath>
#include <limits>

#define DEBLUR_KERNELS "filters/downsample.inl"
#include "simd/each_level.h"

namespace deblur {
namespace {

template <class T>
void addScaled(const T* from, T factor, int count, T* to) {
  DEBLUR_DISPATCH(addScaled(from, factor, count, to));
}

template <class T>
void weighRuns(const T* from, const int* starts, PlaneView<const T> taps, T* to) {
  DEBLUR_DISPATCH(weighRuns(from, starts, taps, to));
}

// A tile's sums stay in the cache, and it is large enough that little of its input is read again by its neighbours.
constexpr int tileInputWidth = 2048;
constexpr int tileHeight = 64;
// Samples are divided by this power of two while they are summed, so that the largest floats do not overflow.
constexpr double headroom = 4096;
// Under this share of full alpha a pixel has no colour worth dividing out.
constexpr double leastAlpha = 1e-5;

// The share of the equalised aperture that lies before an offset from its centre.
double shareBefore(const Sampler& sampler, double offset) {
  const std::vector<double>& sums = sampler.runningIntegral;
  const double cells = static_cast<double>(sums.size() - 1);
  double shift = offset + static_cast<double>(sampler.equalizer.size() / 2) * sampler.spacing;
  double share = 0;
  for (const double tap : sampler.equalizer) {
    const double position = (std::clamp(shift / sampler.reach, -1.0, 1.0) + 1) / 2 * cells;
    const size_t cell = std::min(static_cast<size_t>(position), sums.size() - 2);
    share += tap * (sums[cell] + (position - static_cast<double>(cell)) * (sums[cell + 1] - sums[cell]));
    shift -= sampler.spacing;
  }
  return share;
}

// The weights of `count` neighbouring output pixels along one axis, a row of `taps` each.
template <class T>
struct Weights {
  Weights(const Sampler& sampler, int inputSize, int outputSize, int first, int count, const Context& context)
      : starts(count) {
    if (outputSize == 1) {
      taps = Plane<T>(inputSize, 1);
      fillPlane<T>(taps, static_cast<T>(1.0 / inputSize));
      return;
    }
    const double reach = sampler.reach + static_cast<double>(sampler.equalizer.size() / 2) * sampler.spacing;
    const auto centre = [&](int i) { return (first + i + 0.5) * sampler.spacing; };
    const auto start = [&](int i) { return static_cast<int>(std::floor(centre(i) - reach)); };
    origin = start(0);
    taps = Plane<T>(static_cast<int>(std::ceil(2 * reach)) + 1, count);
    for (int i = 0; i < count; ++i) {
      context.check();
      starts[i] = start(i) - origin;
      double before = 0;
      for (int x = 0; x < taps.width; ++x) {
        const double after = shareBefore(sampler, start(i) + x + 1 - centre(i));
        taps.at(x, i) = static_cast<T>(after - before);
        before = after;
      }
    }
  }

  int span() const { return starts.back() + taps.width; }

  int origin = 0;           // the first input pixel that any of them reads
  std::vector<int> starts;  // from the origin
  Plane<T> taps;
};

template <class T>
struct Downsampler {
  ImageView from;
  const Sampler& sampler;
  double fullAlpha;
  double white;
  ImageView to;

  // One row for each channel. Colours are multiplied by alpha, which runs from 0 to 1.
  void readRow(int left, int y, const Plane<T>& channels) const {
    for (int channel = from.channels; channel-- > 0;) {
      const bool isAlpha = channel == from.colours();
      T* row = channels.row(channel);
      readChannel(from, channel, left, y, Boundary::reflect, isAlpha ? fullAlpha : headroom,
                  channels.crop({0, channel, channels.width, 1}));
      if (!from.hasAlpha()) continue;
      const T* alpha = channels.row(from.colours());
      for (int x = 0; x < channels.width; ++x) row[x] = isAlpha ? std::clamp<T>(row[x], 0, 1) : row[x] * alpha[x];
    }
  }

  void writeRow(const Plane<T>& channels, int left, int y) const {
    const T highest = static_cast<T>(std::min<double>(white / headroom, std::numeric_limits<T>::max()));
    for (int channel = 0; channel < to.channels; ++channel) {
      const bool isAlpha = channel == to.colours();
      T* row = channels.row(channel);
      if (to.hasAlpha() && !isAlpha) {
        const T* alpha = channels.row(to.colours());
        for (int x = 0; x < channels.width; ++x) row[x] = alpha[x] > leastAlpha ? row[x] / alpha[x] : 0;
      }
      for (int x = 0; x < channels.width; ++x) row[x] = isAlpha ? settleAlpha(row[x]) : std::min(row[x], highest);
      writeChannel(channels.view().crop({0, channel, channels.width, 1}), isAlpha ? fullAlpha : headroom, to, channel,
                   left, y);
    }
  }

  // What was opaque or transparent stays exactly so, whatever the rounding.
  static T settleAlpha(T alpha) { return alpha <= leastAlpha ? 0 : alpha >= 1 - leastAlpha / 2 ? 1 : alpha; }

  void sampleTile(const Weights<T>& across, int left, int top, int height, const Context& context) const {
    const Weights<T> down(sampler, from.height, to.height, top, height, context);
    const Plane<T> input(across.span(), from.channels);
    // The last run of taps is read to the end of a vector.
    const Plane<T> sums(across.span() + 16, height * from.channels);
    for (int y = 0; y < down.span(); ++y) {
      context.check();
      readRow(across.origin, down.origin + y, input);
      for (int row = 0; row < height && down.starts[row] <= y; ++row) {
        if (y - down.starts[row] >= down.taps.width) continue;
        for (int channel = 0; channel < from.channels; ++channel) {
          addScaled(input.row(channel), down.taps.at(y - down.starts[row], row), input.width,
                    sums.row(row * from.channels + channel));
        }
      }
    }
    const Plane<T> output(across.taps.height, from.channels);
    for (int row = 0; row < height; ++row) {
      for (int channel = 0; channel < from.channels; ++channel) {
        weighRuns(sums.row(row * from.channels + channel), across.starts.data(), across.taps.view(),
                  output.row(channel));
      }
      writeRow(output, left, top + row);
    }
  }

  void run(const Context& context) const {
    const int tileWidth = std::max(16, static_cast<int>(tileInputWidth / sampler.spacing));
    for (int left = 0; left < to.width; left += tileWidth) {
      const int width = std::min(tileWidth, to.width - left);
      const Weights<T> across(sampler, from.width, to.width, left, width, context);
      context.forRanges(to.height, tileHeight,
                        [&](int top, int bottom) { sampleTile(across, left, top, bottom - top, context); });
      context.progress(static_cast<double>(left + width) / to.width);
    }
  }
};

}  // namespace

void downsample(const ImageView& from, const Sampler& sampler, double fullAlpha, double white, const ImageView& to,
                const Context& context) {
  if (from.type == SampleType::float64) {
    Downsampler<double>{from, sampler, fullAlpha, white, to}.run(context);
  } else {
    Downsampler<float>{from, sampler, fullAlpha, white, to}.run(context);
  }
}

}  // namespace deblur
