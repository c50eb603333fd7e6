#include "check.h"
#include "filters/filters.h"

using namespace deblur;

namespace {

template <class T>
OutputImage viewOf(std::vector<T>& samples, int width, int height, int channels) {
  return {{samples.data(), sampleTypeOf<T>, width, height, channels}};
}

template <class T>
double separableError(int width, int height, int channels, Boundary boundary, int threads) {
  const std::vector<double> taps{1.5, -0.3, 0.07, -0.02};
  const std::vector<T> input = test::randomValues<T>(static_cast<size_t>(width) * height * channels, 1);
  std::vector<T> output = input;
  const OutputImage image = viewOf(output, width, height, channels);
  filterSeparable(image, taps, boundary, 100, image, Context(threads));
  double worst = 0;
  for (int i = 0; i < width * height * channels; ++i) {
    double sum = 0;
    for (int dy = -3; dy <= 3; ++dy) {
      for (int dx = -3; dx <= 3; ++dx) {
        const int x = foldIndex(i / channels % width + dx, width, boundary);
        const int y = foldIndex(i / channels / width + dy, height, boundary);
        if (x < 0 || y < 0) continue;
        sum += taps[std::abs(dx)] * taps[std::abs(dy)] * input[(y * width + x) * channels + i % channels];
      }
    }
    worst = std::max(worst, std::abs(sum - output[i]));
  }
  return worst;
}

// A rectangle as wide as the spacing, then the equaliser −0.1, 1.2, −0.1 on the block means.
template <class T>
double downsampleError(int width, int height) {
  std::vector<T> input = test::randomValues<T>(static_cast<size_t>(9) * width * height, 2);
  std::vector<T> output(static_cast<size_t>(width) * height);
  const Sampler sampler{3, 1.5, {0, 1}, {-0.1, 1.2, -0.1}};
  downsample(viewOf(input, 3 * width, 3 * height, 1), sampler, 1, 100, viewOf(output, width, height, 1), Context(2));
  double worst = 0;
  for (int i = 0; i < width * height; ++i) {
    double sum = 0;
    for (int dy = 0; dy < 9; ++dy) {
      for (int dx = 0; dx < 9; ++dx) {
        const int x = foldIndex(3 * (i % width) + dx - 3, 3 * width, Boundary::reflect);
        const int y = foldIndex(3 * (i / width) + dy - 3, 3 * height, Boundary::reflect);
        sum += sampler.equalizer[dx / 3] * sampler.equalizer[dy / 3] * input[y * 3 * width + x] / 9;
      }
    }
    worst = std::max(worst, std::abs(sum - output[i]));
  }
  return worst;
}

}  // namespace

TEST(separableFilterMatchesTheDirectSum) {
  for (const Boundary boundary : {Boundary::reflect, Boundary::periodic, Boundary::zero}) {
    CHECK_BELOW(separableError<float>(67, 21, 1, boundary, 1), 1e-5);
    CHECK_BELOW(separableError<float>(1, 2, 3, boundary, 1), 1e-5);
    CHECK_BELOW(separableError<double>(5, 139, 3, boundary, 3), 1e-13);
  }
}

TEST(downsamplingMatchesTheDirectSum) {
  CHECK_BELOW(downsampleError<float>(691, 2), 1e-5);
  CHECK_BELOW(downsampleError<double>(3, 67), 1e-13);
  CHECK_BELOW(downsampleError<float>(1, 1), 1e-5);
}
