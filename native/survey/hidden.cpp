#include "survey/survey.h"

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

  // Bilinear, at a pixel of the level that is twice as fine.
  double above(int x, int y) const {
    const double u = std::clamp((x + 0.5) / 2 - 0.5, 0.0, mean.width - 1.0);
    const double v = std::clamp((y + 0.5) / 2 - 0.5, 0.0, mean.height - 1.0);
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
      if (cells.count.at(x, y) == 0) cells.mean.at(x, y) = coarse.above(x, y);
    }
  }
}

void fillChannel(const Picture& picture, int channel, const ImageView& filled, const Context& context) {
  const ImageView& image = picture.image;
  Plane<double> row(image.width, 1);
  Plane<float> visible(image.width, 1);
  const auto readRow = [&](int y) {
    context.check();
    readChannel(image, channel, 0, y, Boundary::zero, 1, row);
    picture.readVisible(0, y, visible);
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
      if (visible.data[x] == 0) row.data[x] = cells.above(x, y);
    }
    writeChannel(row.view(), 1, filled, channel, 0, y);
  }
}

// In a stack, a gap between two visible slices is better bridged along the depth.
void bridgeSlices(const Picture& picture, int channel, const ImageView& filled, const Context& context) {
  const Plane<double> section(filled.width, picture.depth());
  const Plane<float> visible(filled.width, picture.depth());
  for (int y = 0; y < picture.sliceHeight(); ++y) {
    context.check();
    const auto rowOf = [&](int z) { return Rect{0, z, filled.width, 1}; };
    for (int z = 0; z < picture.depth(); ++z) {
      readChannel(filled, channel, 0, z * picture.sliceHeight() + y, Boundary::zero, 1, section.crop(rowOf(z)));
      picture.readVisible(0, z * picture.sliceHeight() + y, visible.crop(rowOf(z)));
    }
    std::vector<int> lastSeen(filled.width, picture.depth());
    forEachPlace(section, [&](double value, int x, int z) {
      if (visible.at(x, z) == 0) return;
      const int last = lastSeen[x];
      for (int gap = last + 1; gap < z; ++gap)
        section.at(x, gap) = section.at(x, last) + (value - section.at(x, last)) * (gap - last) / (z - last);
      lastSeen[x] = z;
    });
    for (int z = 0; z < picture.depth(); ++z)
      writeChannel(section.view().crop(rowOf(z)), 1, filled, channel, 0, z * picture.sliceHeight() + y);
  }
}

}  // namespace

bool anyHidden(const Picture& picture, const Context& context) {
  Plane<float> row(picture.image.width, 1);
  for (int y = 0; y < picture.image.height; ++y) {
    context.check();
    picture.readVisible(0, y, row);
    if (std::count(row.data, row.data + row.width, 0.0F) > 0) return true;
  }
  return false;
}

Gaps takeOutMissing(const OutputImage& image, std::optional<double> level, std::optional<ImageView> mask,
                    PlaneView<uint8_t> channels, PlaneView<uint8_t> known, const Context& context) {
  require(sameSize(image, channels) && sameSize(image, known) && image.channels <= 4, "gaps must fit their image");
  const Picture masked{image, mask};
  masked.check();
  const Plane<float> visible(image.width, 1);
  Gaps gaps;
  withSamples(image, [&](auto* samples) {
    // A level such as −99.9 is stored as the nearest float.
    const double wanted = level && image.type == SampleType::float32 && std::abs(*level) < 1e38
                              ? static_cast<float>(*level)
                              : level.value_or(0);
    for (int y = 0; y < image.height; ++y) {
      context.check();
      masked.readVisible(0, y, visible);
      for (int x = 0; x < image.width; ++x, samples += image.channels) {
        int bits = 0;
        for (int c = 0; c < image.channels; ++c) {
          const double value = samples[c];
          const bool isMissing = c < image.colours() && (level ? value == wanted : std::isnan(value));
          gaps.anyNonFinite |= !isMissing && !std::isfinite(value);
          bits |= int{isMissing} << c;
          if (isMissing) samples[c] = 0;
        }
        channels.at(x, y) = static_cast<uint8_t>(bits);
        known.at(x, y) = uint8_t{bits == 0 && visible.data[x] > 0};
        gaps.any |= bits != 0;
        gaps.differByChannel |= bits != 0 && bits != (1 << image.colours()) - 1;
      }
    }
  });
  return gaps;
}

void putBackMissing(const OutputImage& image, std::optional<double> level, PlaneView<const uint8_t> channels,
                    const Context& context) {
  require(sameSize(image, channels), "gaps must fit their image");
  withSamples(image, [&](auto* samples) {
    forEachPlace(channels, [&](uint8_t bits, int x, int y) {
      if (x == 0) context.check();
      auto* pixel = samples + (static_cast<size_t>(y) * image.width + x) * image.channels;
      for (int c = 0; bits != 0 && c < image.colours(); ++c) {
        // The level was a sample once, so its type holds it.
        if ((bits >> c & 1) != 0) pixel[c] = static_cast<std::remove_pointer_t<decltype(pixel)>>(level.value_or(NAN));
      }
    });
  });
}

void fillHidden(const Picture& picture, const OutputImage& filled, const Context& context) {
  filled.requireLike(picture.image);
  keepAlpha(picture.image, filled, context);
  for (int channel = 0; channel < filled.colours(); ++channel) {
    fillChannel(picture, channel, filled, context);
    if (picture.depth() > 2) bridgeSlices(picture, channel, filled, context);
  }
}

}  // namespace deblur
