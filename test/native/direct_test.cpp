#include "check.h"
#include "restore/restore.h"

using namespace deblur;

TEST(directSolvesALopsidedSystem) {
  const int width = 9;
  const int height = 5;
  const double taps[] = {0.1, 0.7, 0.2};
  const std::vector<double> sharp = test::randomValues<double>(size_t{width} * height, 1);
  std::vector<double> samples(sharp.size());
  for (int i = 0; i < width * height; ++i) {
    samples[i] =
        0.7 * sharp[i] + (i % width < width - 1 ? 0.1 * sharp[i + 1] : 0) + (i % width > 0 ? 0.2 * sharp[i - 1] : 0);
  }
  const ImageView image{samples.data(), SampleType::float64, width, height, 1};
  CHECK(solveDirect({image, {}}, {{taps, 3}, 3, 1}, Boundary::zero, {image}, Context()));
  for (size_t i = 0; i < sharp.size(); ++i) CHECK_BELOW(std::abs(samples[i] - sharp[i]), 1e-11);
}
