#pragma once

#include <array>

#include "blind/shake/path.h"

namespace deblur {

// A path as the curve that a camera really takes: poses at even steps of time, joined by straight lines. It cannot be
// a haze or a row of dots, as free weights can.
struct Trajectory {
  std::vector<Pose> poses;
  Lens lens;
  double softness = 0;  // the variance, along each axis, of the blur that is left when the camera is still

  void check() const { require(poses.size() >= 2, "a trajectory needs two poses"); }
};

// A pose as a point. Roll is the pixels that it moves a typical place by, so that distances mean alike on all axes.
using Knot = std::array<float, 3>;

inline float distance(Knot a, Knot b) {
  return static_cast<float>(std::sqrt(square(a[0] - b[0]) + square(a[1] - b[1]) + square(a[2] - b[2])));
}

// Between poses and the knots of a picture that is `factor` times smaller.
Knot knotOf(const Pose& pose, const Lens& lens, double factor = 1);
Pose poseOf(Knot knot, const Lens& lens, double factor = 1);
std::vector<Knot> knotsOf(const std::vector<Pose>& poses, const Lens& lens, double factor = 1);
Trajectory trajectoryOf(const std::vector<Knot>& knots, const Lens& lens, double factor = 1, double softness = 0);

// The kernel that knots make at one place. Each point of the curve lights 3×3 taps, by a quadratic B-spline, so the
// kernel is smooth in the knots.
class Stroke {
 public:
  Stroke(const std::vector<Knot>& knots, const Lens& lens, const Place& place, int width, int height);

  Plane<float> draw(double softness) const;
  // The derivative by each knot of the kernel's dot product with `slope`.
  std::vector<Knot> differentiate(PlaneView<const float> slope, double softness) const;
  // For each knot, the sum of `kernel` under the light that it governs.
  std::vector<float> crowding(PlaneView<const float> kernel) const;

 private:
  struct Dab {
    int knot;     // the one before it
    float along;  // the share of the way to the next
    float light;
    int x, y;  // the nearest tap
    float right, down;
  };

  int width_;
  int height_;
  size_t knots_;
  Knot moveX_{};  // by a step along each axis
  Knot moveY_{};
  std::vector<Dab> dabs_;
};

// The trajectory that runs through the light of a path, leaving its faint haze out.
DEBLUR_OPERATION Trajectory threadPath(const Path& path, const Context& context);

// As tracePath, for a picture that is `zoom` times larger.
DEBLUR_OPERATION std::vector<Kernel> traceTrajectory(const Trajectory& trajectory, int columns, int rows, double zoom);

}  // namespace deblur
