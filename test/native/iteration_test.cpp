#include "blind/matrix/model.h"
#include "check.h"

using namespace deblur;
using namespace deblur::test;

namespace {

constexpr int width = 6;
constexpr int height = 5;
constexpr int count = 19;

// Random images under a random PSF for each pixel, blurred by the direct sum.
struct Scene {
  Matrix frames{width * height, count};
  Matrix images = randomPlane<double>(width * height, count, 1);
  Matrix psfs = randomPlane<double>(9, width* height, 2);
  std::vector<uint8_t> support = std::vector<uint8_t>(size_t{width} * height, 1);
  MatrixModel model{3, frames, images, psfs, {support.data(), width, height, width}, 0, 1, Gauge::centre};

  Scene() {
    for (int pixel = 0; pixel < model.pixels(); ++pixel) {
      for (int frame = 0; frame < count; ++frame) images.at(pixel, frame) = std::abs(images.at(pixel, frame));
      for (int tap = 0; tap < 9; ++tap) {
        psfs.at(tap, pixel) = tap == 4 ? 1 : std::abs(psfs.at(tap, pixel)) / 5;
        const int target = model.target(pixel, tap);
        for (int frame = 0; frame < count && target >= 0; ++frame) {
          frames.at(target, frame) += psfs.at(tap, pixel) * images.at(pixel, frame);
        }
      }
    }
  }
};

}  // namespace

TEST(imagesFollowFromTheirPsfs) {
  const Scene truth;
  const Scene scene;
  fillPlane<double>(scene.images, 0);
  CHECK_BELOW(fitImages(scene.model, 0, 150, Context(2)), 1e-5);
  CHECK_BELOW(std::abs(scene.images.at(14, 18) - truth.images.at(14, 18)), 1e-4);
}

TEST(psfsFollowFromTheirImages) {
  const Scene truth;
  const Scene scene;
  fillPlane<double>(scene.psfs, 1);
  fitPsfs(scene.model, 0, 400, Context(2));
  for (int tap = 0; tap < 9; ++tap) CHECK_BELOW(std::abs(scene.psfs.at(tap, 14) - truth.psfs.at(tap, 14)), 1e-3);
}
