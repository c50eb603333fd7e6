#include "solvers/restraint.h"

#include <array>

#include "check.h"

using namespace deblur;

TEST(aHaloIsRaisedAndAShadowFarFromLightsIsNot) {
  Channels data;
  fillPlane<float>(data.emplace_back(96, 48), 0.02F);
  const Channels scene = copyOf(data);
  fillPlane<float>(data[0].crop({14, 20, 15, 2}), 1);
  scene[0].at(21, 20) = 30;
  scene[0].at(24, 23) = 0;
  scene[0].at(80, 23) = 0;
  raiseHalos(scene, data, 17, 0.1F, Context());
  CHECK_BELOW(std::abs(scene[0].at(24, 23) - 0.02), 0.002);
  CHECK_BELOW(scene[0].at(80, 23), 1e-6);
  CHECK(scene[0].at(21, 20) == 30);
}

TEST(colourFollowsAnEdgeOfLumaAndLosesItsRipples) {
  Channels data = makeChannels(3, 96, 32);
  const Channels scene = copyOf(data);
  const std::array<float, 3> left = {0.2F, 0.2F, 0.3F};
  const std::array<float, 3> right = {0.9F, 0.6F, 0.3F};
  // A ripple that has no luma.
  const std::array<float, 3> rainbow = {0.0587F, -0.0299F, 0};
  for (size_t c = 0; c < 3; ++c) {
    const auto mixed = [&](float share) { return left[c] + (right[c] - left[c]) * std::clamp(share, 0.0F, 1.0F); };
    forEachPlace(data[c], [&](float& value, int x, int) { value = mixed((static_cast<float>(x) - 22.5F) / 14); });
    forEachPlace(scene[c], [&](float& value, int x, int) {
      value = mixed(x < 30 ? 0 : 1) + (x > 60 && x % 8 < 4 ? rainbow[c] : 0);
    });
  }
  tieColour(scene, copyOf(data), 1, Context());
  for (size_t c = 0; c < 3; ++c) {
    CHECK_BELOW(std::abs(scene[c].at(29, 16) - left[c]), 0.01);
    for (const int x : {30, 73, 77}) CHECK_BELOW(std::abs(scene[c].at(x, 16) - right[c]), 0.01);
  }
}
