#include "survey/hidden.h"

#include <cmath>
#include <vector>

namespace deblur {
namespace {

// One level of a pyramid of the visible samples: their mean in each cell, and how many there are.
struct Cells {
  Plane<double> mean;
  Plane<float> count;

  Cells(int width, int height) : mean(width, height), count(width, height) {}

  void add(int x, int y, double value, float weight) {
    if (weight == 0) return;
    count.at(x, y) += weight;
    mean.at(x, y) += (value - mean.at(x, y)) * weight / count.at(x, y);
  }

  // Bilinear, at a pixel of the level that is `factor` times finer.
  double above(int x, int y, int factor) const {
    const double u = std::clamp((x + 0.5) / factor - 0.5, 0.0, mean.width - 1.0);
    const double v = std::clamp((y + 0.5) / factor - 0.5, 0.0, mean.height - 1.0);
    const int left = static_cast<int>(u);
    const int top = static_cast<int>(v);
    const auto along = [&](int row) {
      return mean.at(left, row) + (u - left) * (mean.at(std::min(left + 1, mean.width - 1), row) - mean.at(left, row));
    };
    return along(top) + (v - top) * (along(std::min(top + 1, mean.height - 1)) - along(top));
  }
};

// Gives each empty cell the value of the coarser levels around it.
void fillEmptyCells(Cells& cells, const Context& context) {
  const int width = cells.mean.width;
  const int height = cells.mean.height;
  if (width == 1 && height == 1) return;
  Cells coarse((width + 1) / 2, (height + 1) / 2);
  for (int y = 0; y < height; ++y) {
    context.check();
    for (int x = 0; x < width; ++x) coarse.add(x / 2, y / 2, cells.mean.at(x, y), cells.count.at(x, y));
  }
  fillEmptyCells(coarse, context);
  for (int y = 0; y < height; ++y) {
    context.check();
    for (int x = 0; x < width; ++x) {
      if (cells.count.at(x, y) == 0) cells.mean.at(x, y) = coarse.above(x, y, 2);
    }
  }
}

void fillChannel(const Visibility& visibility, int channel, const ImageView& filled, const Context& context) {
  const ImageView& image = visibility.image;
  Plane<double> row(image.width, 1);
  Plane<float> visible(image.width, 1);
  const auto readRow = [&](int y) {
    context.check();
    readChannel(image, channel, 0, y, Boundary::zero, 1, row);
    visibility.read(0, y, Boundary::zero, visible);
  };
  Cells cells((image.width + 1) / 2, (image.height + 1) / 2);
  for (int y = 0; y < image.height; ++y) {
    readRow(y);
    for (int x = 0; x < image.width; ++x) cells.add(x / 2, y / 2, row.data[x], visible.data[x]);
  }
  fillEmptyCells(cells, context);
  for (int y = 0; y < image.height; ++y) {
    readRow(y);
    for (int x = 0; x < image.width; ++x) {
      if (visible.data[x] == 0) row.data[x] = cells.above(x, y, 2);
    }
    writeChannel(row.view(), 1, filled, channel, 0, y);
  }
}

// Calls visit(from, to) with the first samples of each pixel in two images of one shape and type.
template <class Visit>
void forEachPixel(const ImageView& from, const ImageView& to, const Context& context, const Visit& visit) {
  withSamples(from, [&](auto* source) {
    auto* target = static_cast<decltype(source)>(to.data);
    const size_t rowLength = static_cast<size_t>(from.width) * from.channels;
    context.forRows(from.width, from.height, [&](int begin, int end) {
      for (size_t i = begin * rowLength; i < end * rowLength; i += from.channels) visit(source + i, target + i);
    });
  });
}

}  // namespace

void Visibility::read(int left, int top, Boundary boundary, PlaneView<float> to) const {
  fillPlane(to, 1.0F);
  if (hidesNothing()) return;
  Plane<float> values(to.width, 1);
  const auto hideZeros = [&](const ImageView& source) {
    for (int y = 0; y < to.height; ++y) {
      readChannel(source, source.channels - 1, left, top + y, boundary, 1, values);
      for (int x = 0; x < to.width; ++x) to.at(x, y) = values.data[x] == 0 ? 0 : to.at(x, y);
    }
  };
  if (image.hasAlpha()) hideZeros(image);
  if (mask.data != nullptr) hideZeros(mask);
}

bool anyHidden(const Visibility& visibility, const Context& context) {
  Plane<float> row(visibility.image.width, 1);
  for (int y = 0; y < visibility.image.height; ++y) {
    context.check();
    visibility.read(0, y, Boundary::zero, row);
    if (std::count(row.data, row.data + row.width, 0.0F) > 0) return true;
  }
  return false;
}

void fillHidden(const Visibility& visibility, const ImageView& filled, const Context& context) {
  const ImageView& image = visibility.image;
  const int alpha = image.colours();
  for (int channel = 0; channel < alpha; ++channel) fillChannel(visibility, channel, filled, context);
  if (image.hasAlpha()) forEachPixel(image, filled, context, [=](auto* from, auto* to) { to[alpha] = from[alpha]; });
}

void keepAlpha(const ImageView& image, const ImageView& result, const Context& context) {
  if (!image.hasAlpha()) return;
  const int alpha = image.colours();
  forEachPixel(image, result, context, [=](auto* from, auto* to) {
    if (from[alpha] == 0) std::copy_n(from, alpha, to);
    to[alpha] = from[alpha];
  });
}

}  // namespace deblur
