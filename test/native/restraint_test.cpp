#include "solvers/restraint.h"
#include "check.h"

using namespace deblur;

namespace {

// Answers with a scene that it is given.
class Fixed final : public Solver {
 public:
  explicit Fixed(Channels scene) : scene_(std::move(scene)) {}
  void step(const Context& /*context*/) override {}
  Channels finish(const Context& /*context*/) override { return std::move(scene_); }

 private:
  Channels scene_;
};

}  // namespace

TEST(aHaloIsLiftedAndAShadowFarFromLightsIsNot) {
  Observation observation;
  observation.window.area = {0, 0, 96, 48};
  fillPlane<float>(observation.channels.emplace_back(96, 48), 0.02F);
  Channels scene = copyOf(observation.channels);
  fillPlane<float>(observation.channels[0].crop({14, 20, 15, 2}), 1);
  scene[0].at(21, 20) = 30;
  scene[0].at(24, 23) = 0;
  scene[0].at(80, 23) = 0;
  const Channels found =
      Restrained(std::make_unique<Fixed>(std::move(scene)), observation, 17, {}, {0.1F}).finish(Context());
  CHECK_BELOW(std::abs(found[0].at(24, 23) - 0.02), 0.002);
  CHECK_BELOW(found[0].at(80, 23), 1e-6);
  CHECK(found[0].at(21, 20) == 30);
}
