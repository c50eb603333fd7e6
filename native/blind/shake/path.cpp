#include "blind/shake/path.h"

namespace deblur {

Place::Place(const Lens& lens, double x, double y) {
  const Rect frame = lens.frame;
  const double bend = lens.perspective / square(std::max(frame.width, frame.height));
  x -= frame.left + frame.width / 2.0;
  y -= frame.top + frame.height / 2.0;
  x_ = static_cast<float>(x);
  y_ = static_cast<float>(y);
  xx_ = static_cast<float>(1 + bend * (x * x - square(frame.width) / 12));
  yy_ = static_cast<float>(1 + bend * (y * y - square(frame.height) / 12));
  xy_ = static_cast<float>(bend * x * y);
}

Splat::Splat(float x, float y, int width, int height, ptrdiff_t stride) {
  const float u = std::clamp(x + static_cast<float>(width >> 1), 0.0F, static_cast<float>(width) - 1.001F);
  const float v = std::clamp(y + static_cast<float>(height >> 1), 0.0F, static_cast<float>(height) - 1.001F);
  at = static_cast<int>(static_cast<int>(v) * stride) + static_cast<int>(u);
  right = u - std::floor(u);
  down = v - std::floor(v);
}

std::pair<int, int> reachOf(const std::vector<Pose>& poses, const std::vector<Place>& places) {
  float x = 1;
  float y = 1;
  for (const Place& place : places) {
    for (const Pose& pose : poses) {
      x = std::max(x, std::abs(place.moveX(pose)));
      y = std::max(y, std::abs(place.moveY(pose)));
    }
  }
  return {static_cast<int>(std::ceil(x)), static_cast<int>(std::ceil(y))};
}

double weightedMedian(std::vector<std::pair<double, double>> values) {
  std::sort(values.begin(), values.end());
  double left = 0;
  for (const auto& [value, weight] : values) left += weight / 2;
  for (const auto& [value, weight] : values) {
    left -= weight;
    if (left <= 0) return value;
  }
  return 0;
}

std::vector<Place> placesOf(const Lens& lens, const std::vector<Rect>& windows, double factor) {
  std::vector<Place> places;
  places.reserve(windows.size());
  for (const Rect& window : windows) places.emplace_back(lens, window, factor);
  return places;
}

std::vector<Place> nodesOf(const Lens& lens, int columns, int rows) {
  std::vector<Place> places;
  for (int row = 0; row < rows; ++row) {
    for (int column = 0; column < columns; ++column) {
      places.emplace_back(lens, lens.frame.left + (column + 0.5) * lens.frame.width / columns,
                          lens.frame.top + (row + 0.5) * lens.frame.height / rows);
    }
  }
  return places;
}

Path pathOfKernel(KernelView kernel, Lens lens) {
  Path path{{}, lens};
  forEachPlace(kernel, [&](double tap, int column, int row) {
    const int x = column - kernel.width / 2;
    const int y = row - kernel.height / 2;
    if (tap > 0) path.poses.push_back({static_cast<float>(x), static_cast<float>(y), 0, static_cast<float>(tap)});
  });
  return path;
}

std::vector<Kernel> tracePath(const Path& path, int columns, int rows) {
  Pose mean;
  for (const Pose& pose : path.poses) {
    mean = {mean.x + pose.weight * pose.x, mean.y + pose.weight * pose.y, mean.roll + pose.weight * pose.roll};
  }
  std::vector<Pose> poses = path.poses;
  // Whole pixels, so that a pose on the lattice stays as sharp as it was.
  for (Pose& pose : poses)
    pose = {pose.x - std::round(mean.x), pose.y - std::round(mean.y), pose.roll - mean.roll, pose.weight};
  const std::vector<Place> places = nodesOf(path.lens, columns, rows);
  const auto [reachX, reachY] = reachOf(poses, places);
  std::vector<Kernel> kernels;
  for (const Place& place : places) {
    const Kernel& kernel = kernels.emplace_back(2 * reachX + 1, 2 * reachY + 1);
    for (const Pose& pose : poses) {
      Splat(place.moveX(pose), place.moveY(pose), kernel.width, kernel.height, kernel.stride)
          .add<double>(pose.weight, kernel);
    }
    normalize(kernel);
  }
  return kernels;
}

}  // namespace deblur
