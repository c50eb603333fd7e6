#pragma once

#include <optional>

#include "blind/shake/kernel_step.h"
#include "blind/shake/points.h"
#include "blind/shake/scene.h"
#include "blind/shake/trajectory.h"

namespace deblur {

// The luminance of a picture at one scale. Where it is not `valid` but is `visible` it was clipped, and is a lower
// bound.
struct Luminance {
  PlaneView<const float> grey;
  PlaneView<const float> valid;
  PlaneView<const float> visible;
  float noise = 0;

  void check() const { require(sameSize(grey, valid) && sameSize(grey, visible), "three planes must have one size"); }
};

struct RefineSettings {
  int settlingRounds = 0;  // of the scene alone, before the blur may move
  int rounds = 0;          // with none, the blur is only measured
  int descentSteps = 0;    // in each round; its cost is only a local model, so it does not pay to solve it exactly
  KernelPrior prior;
  std::optional<SceneSettings> scene;  // one of the two models
  std::optional<PointSettings> points;

  void check() const {
    require(scene.has_value() != points.has_value(), "there must be one model of the scene");
    require(settlingRounds > 0, "a scene must come before its blur");
  }
};

// What the scene's model made of one window. One scale hands it to the next.
struct WindowFit {
  DirectionGains gains;
  double cost = 0;  // in nats a pixel. It compares with that of another blur on the same window.
};

struct RefinedKernel {
  Kernel kernel;
  std::vector<WindowFit> fits;
};

// Improves one kernel of odd size on some windows of a picture. `fits` may be empty.
DEBLUR_OPERATION RefinedKernel refineKernel(const Luminance& picture, const std::vector<Rect>& windows,
                                            const RefineSettings& settings, KernelView start,
                                            std::vector<WindowFit> fits, const Context& context);

// The same for a camera's path. The picture is `factor` times smaller than the one in whose pixels the path is given.
DEBLUR_OPERATION Path refinePath(const Luminance& picture, const std::vector<Rect>& windows,
                                 const RefineSettings& settings, const Path& start, double factor,
                                 const Context& context);

DEBLUR_OPERATION Trajectory refineTrajectory(const Luminance& picture, const std::vector<Rect>& windows,
                                             const RefineSettings& settings, const Trajectory& start, double factor,
                                             const Context& context);

}  // namespace deblur
