#pragma once

#include "kernel/kernel.h"

namespace deblur {

// Where a camera pointed for a share of the exposure. Yaw and pitch are given as the pixels that they move the picture
// by.
struct Pose {
  float x = 0;
  float y = 0;
  float roll = 0;  // in radians
  float weight = 0;
};

// The frame of a picture, in the pixels of the part of it that is looked at, and the lens that it was taken through.
struct Lens {
  Rect frame;
  double perspective = 0;  // (the frame's longer side / the focal length)²
};

// The blur of a turning camera, as a weighted sum over poses (Whyte, Sivic, Zisserman and Ponce, "Non-uniform
// deblurring for shaken images"). For small angles, a pose moves the point p, taken from the middle of the frame, by
//
//   t + (p·pᵀ − its mean over the frame)·t / focal² + roll·(−p.y, p.x)       with t = (x, y)
//
// so the kernel at any place is a linear map of the weights.
struct Path {
  std::vector<Pose> poses;
  Lens lens;
  double spacing = 1;  // of the lattice that the poses lie on, in pixels; and the same for roll, in radians
  double rollSpacing = 0;
};

// How poses move one place of the picture.
class Place {
 public:
  Place(const Lens& lens, double x, double y);
  // The middle of a window of a picture that is `factor` times smaller than the lens's frame.
  Place(const Lens& lens, Rect window, double factor)
      : Place(lens, factor * (window.left + window.width / 2.0), factor * (window.top + window.height / 2.0)) {}

  float moveX(const Pose& pose) const { return xx_ * pose.x + xy_ * pose.y - y_ * pose.roll; }
  float moveY(const Pose& pose) const { return xy_ * pose.x + yy_ * pose.y + x_ * pose.roll; }

 private:
  float x_, y_, xx_, xy_, yy_;
};

// The four taps of a kernel that share the light of a point (x, y) from its origin. It must lie inside the kernel.
struct Splat {
  int at;  // of the upper left one, in the kernel's data
  float right;
  float down;

  Splat(float x, float y, int width, int height, ptrdiff_t stride);

  template <class T>
  void add(float light, PlaneView<T> kernel) const {
    T* taps = kernel.data + at;
    const float lower = light * down;
    taps[0] += (light - lower) * (1 - right);
    taps[1] += (light - lower) * right;
    taps[kernel.stride] += lower * (1 - right);
    taps[kernel.stride + 1] += lower * right;
  }
  float read(PlaneView<const float> kernel) const {
    const float* taps = kernel.data + at;
    const float upper = taps[0] + right * (taps[1] - taps[0]);
    return upper + down * (taps[kernel.stride] + right * (taps[kernel.stride + 1] - taps[kernel.stride]) - upper);
  }
};

// How far the poses move any of the places along each axis, rounded up.
std::pair<int, int> reachOf(const std::vector<Pose>& poses, const std::vector<Place>& places);

// Of pairs of a value and its weight.
double weightedMedian(std::vector<std::pair<double, double>> values);

// The middles of some windows, and the centres of the cells of a grid over the frame, row-major.
std::vector<Place> placesOf(const Lens& lens, const std::vector<Rect>& windows, double factor);
std::vector<Place> nodesOf(const Lens& lens, int columns, int rows);

// The path of a camera that makes this kernel everywhere, but for the lens's perspective.
DEBLUR_OPERATION Path pathOfKernel(KernelView kernel, Lens lens);

// The kernels at the nodes of a grid, all of one size. The mean pose is left out, so that nothing shifts.
DEBLUR_OPERATION std::vector<Kernel> tracePath(const Path& path, int columns, int rows);

}  // namespace deblur
