#include "align/warped_frame.h"

#include <array>
#include <climits>

#include "image/arithmetic.h"
#include "image/morphology.h"
#include "image/resample.h"

#define DEBLUR_KERNELS "align/lanczos.inl"
#include "simd/each_level.h"

namespace deblur {
namespace {

using scalar::phases;
using scalar::tapsEach;

// How far a hidden or clipped pixel spoils what is interpolated.
constexpr int spoiltReach = 2;
// An area is read in blocks of at most this side, so that what lies under one stays in the cache.
constexpr int blockSide = 256;

using WeightTable = std::array<float, size_t{phases} * tapsEach>;

const WeightTable& lanczosWeights() {
  static const WeightTable table = [] {
    WeightTable weights{};
    for (int phase = 0; phase < phases; ++phase) {
      const auto weight = [=](int tap) {
        const double offset = tap - 2 - static_cast<double>(phase) / phases;
        return sinc(offset) * sinc(offset / 3);
      };
      double sum = 0;
      for (int tap = 0; tap < 6; ++tap) sum += weight(tap);
      for (int tap = 0; tap < 6; ++tap) weights[phase * tapsEach + tap] = static_cast<float>(weight(tap) / sum);
    }
    return weights;
  }();
  return table;
}

// Where the pixels of an area of the canvas lie in a frame. One that is past the frame takes the nearest inside.
struct Places {
  Rect source;   // the pixels that they need, which may reach past the frame
  Plane<int> x;  // from its corner, in phases
  Plane<int> y;
  Plane<float> inside;
};

Places placesOf(const WarpedFrame& frame, Rect area) {
  Places places{{}, {area.width, area.height}, {area.width, area.height}, {area.width, area.height}};
  const Plane<float> flowX(area.width, area.height);
  const Plane<float> flowY(area.width, area.height);
  if (frame.flowX && frame.flowY) {
    frame.flowX->read(area.left, area.top, frame.scale, flowX);
    frame.flowY->read(area.left, area.top, frame.scale, flowY);
  }
  for (int y = 0; y < area.height; ++y) {
    DEBLUR_CALL(placeRow(frame, area.left, area.top + y, area.width, flowX.row(y), flowY.row(y), places.x.row(y),
                         places.y.row(y), places.inside.row(y)));
  }
  const std::array<int, 2> across = DEBLUR_CALL(rangeOf(places.x));
  const std::array<int, 2> down = DEBLUR_CALL(rangeOf(places.y));
  const int left = across[0] / phases - 2;
  const int top = down[0] / phases - 2;
  places.source = {left, top, across[1] / phases + 6 - left, down[1] / phases + 4 - top};
  mapPlanes(
      Context(), places.x, [=](int at) { return at - left * phases; }, places.x);
  mapPlanes(
      Context(), places.y, [=](int at) { return at - top * phases; }, places.y);
  return places;
}

// The light of some pixels of the frame itself, mirrored past its edges.
Aligned readSource(const WarpedFrame& frame, Rect area, bool isBrightness) {
  const Picture& picture = frame.picture;
  Aligned source{makeChannels(isBrightness ? 1 : frame.colours(), area.width, area.height), {area.width, area.height}};
  const Rect seen = intersect(area, picture.image.bounds());
  fillPlane(source.known, 1.0F);
  picture.readVisible(seen.left, seen.top,
                      source.known.crop({seen.left - area.left, seen.top - area.top, seen.width, seen.height}));
  const Plane<float> colour(isBrightness ? area.width : 0, area.height);
  const auto unlessClipped = [clip = picture.clipAsRead()](float known, float light) {
    return light < clip ? known : 0;
  };
  for (int c = 0; c < frame.colours(); ++c) {
    const PlaneView<float> light = isBrightness ? colour : source.light[c];
    readChannel(picture.image, c, area.left, area.top, Boundary::reflect, picture.unit, light);
    toLight(picture.tone, light, Context());
    if (isBrightness) {
      mapPlanes(Context(), source.known, unlessClipped, source.known, light);
      combine<float>(1, source.light[0], frame.gains[c] * (frame.colours() == 1 ? 1 : lumaMix[c]), light, Context());
    } else if (frame.gains[c] != 1) {
      combine<float>(0, light, frame.gains[c], light, Context());
    }
  }
  if (dot<float>(source.known, source.known, Context()) < area.width * area.height)
    erode(source.known, spoiltReach, Context());
  return source;
}

Aligned readBlock(const WarpedFrame& frame, Rect area, bool isBrightness) {
  const Rect seen = intersect(area, frame.picture.image.bounds());
  const bool liesAsItIs = !frame.flowX && frame.homography == std::vector<double>{1, 0, 0, 0, 1, 0, 0, 0, 1};
  if (liesAsItIs && seen.width > 0 && seen.height > 0) {
    Aligned block = readSource(frame, area, isBrightness);
    if (contains(seen, area)) return block;
    const Rect inBlock{seen.left - area.left, seen.top - area.top, seen.width, seen.height};
    Plane<float> known(area.width, area.height);
    copyPlane(block.known.crop(inBlock), known.crop(inBlock));
    return {std::move(block.light), std::move(known)};
  }
  Places places = placesOf(frame, area);
  const Aligned source = readSource(frame, places.source, isBrightness);
  Aligned block{makeChannels(source.light.size(), area.width, area.height), std::move(places.inside)};
  for (int y = 0; y < area.height; ++y) {
    const int* xs = places.x.row(y);
    const int* ys = places.y.row(y);
    DEBLUR_CALL(interpolateRow(lanczosWeights().data(), source.light, xs, ys, block.light, y));
    for (int x = 0; x < area.width; ++x) block.known.at(x, y) *= source.known.at(xs[x] / phases, ys[x] / phases);
  }
  return block;
}

// Calls visit(block) for even parts of an area, in parallel.
template <class Visit>
void forEachBlock(Rect area, const Context& context, const Visit& visit) {
  const int columns = (area.width + blockSide - 1) / blockSide;
  const int rows = (area.height + blockSide - 1) / blockSide;
  const auto edge = [](int size, int64_t part, int parts) { return static_cast<int>(size * part / parts); };
  context.forEach(static_cast<size_t>(columns) * rows, [&](size_t index) {
    const int column = static_cast<int>(index % columns);
    const int row = static_cast<int>(index / columns);
    const int left = edge(area.width, column, columns);
    const int top = edge(area.height, row, rows);
    visit(Rect{area.left + left, area.top + top, edge(area.width, column + 1, columns) - left,
               edge(area.height, row + 1, rows) - top});
  });
}

Aligned readAligned(const WarpedFrame& frame, Rect area, bool isBrightness, const Context& context) {
  Aligned whole;
  if (std::max(area.width, area.height) <= blockSide) {
    whole = readBlock(frame, area, isBrightness);
  } else {
    whole = {makeChannels(isBrightness ? 1 : frame.colours(), area.width, area.height), {area.width, area.height}};
    forEachBlock(area, context, [&](Rect part) {
      const Aligned block = readBlock(frame, part, isBrightness);
      const Rect inWhole{part.left - area.left, part.top - area.top, part.width, part.height};
      copyPlane(block.known, whole.known.crop(inWhole));
      for (size_t c = 0; c < block.light.size(); ++c) copyPlane(block.light[c], whole.light[c].crop(inWhole));
    });
  }
  if (frame.trust) {
    const Plane<float> trust(area.width, area.height);
    frame.trust->read(area.left, area.top, frame.scale, trust);
    mapPlanes(context, whole.known, std::multiplies<>(), whole.known, trust);
  }
  return whole;
}

}  // namespace

void CellMap::read(int left, int top, int scale, PlaneView<float> to) const {
  const auto cellsAround = [&](int pixel, int cells) {
    const double place = std::clamp((pixel + 0.5) * scale / spacing - 0.5, 0.0, cells - 1.0);
    const int first = static_cast<int>(place);
    return NodePair{first, std::min(first + 1, cells - 1), place - first};
  };
  const int first = cellsAround(top, values.height).first;
  const Plane<float> wide(to.width, cellsAround(top + to.height - 1, values.height).second + 1 - first);
  for (int x = 0; x < to.width; ++x) {
    const NodePair across = cellsAround(left + x, values.width);
    for (int row = 0; row < wide.height; ++row) {
      const float* cells = values.row(first + row);
      wide.at(x, row) =
          cells[across.first] + static_cast<float>(across.share) * (cells[across.second] - cells[across.first]);
    }
  }
  for (int y = 0; y < to.height; ++y) {
    const NodePair down = cellsAround(top + y, values.height);
    const float* above = wide.row(down.first - first);
    const auto between = [share = static_cast<float>(down.share)](float a, float b) { return a + share * (b - a); };
    std::transform(above, above + to.width, wide.row(down.second - first), to.row(y), between);
  }
}

Aligned readColours(const WarpedFrame& frame, Rect area, const Context& context) {
  return readAligned(frame, area, false, context);
}

Aligned readBrightness(const WarpedFrame& frame, Rect area, const Context& context) {
  return readAligned(frame, area, true, context);
}

void writeLight(const Channels& light, const Picture& like, const ImageView& to, int left, int top,
                const Context& context) {
  require(static_cast<size_t>(to.colours()) == light.size(), "two images must have the same colours");
  for (int c = 0; c < to.colours(); ++c) {
    toStored(like.tone, light[c], context);
    writeChannel<float>(light[c], like.unit, to, c, left, top);
  }
}

void warpFrame(const WarpedFrame& frame, const OutputImage& aligned, const Context& context) {
  forEachBlock(aligned.bounds(), context, [&](Rect part) {
    writeLight(readBlock(frame, part, false).light, frame.picture, aligned, part.left, part.top, context.serial());
  });
}

void copyColours(const ImageView& from, const OutputImage& to, const Context& context) {
  require(sameSize(from, to) && from.colours() == to.colours(), "two images must have one size and the same colours");
  forEachBlock(to.bounds(), context, [&](Rect part) {
    const Plane<float> values(part.width, part.height);
    for (int c = 0; c < to.colours(); ++c) {
      readChannel(from, c, part.left, part.top, Boundary::zero, 1, values);
      writeChannel<float>(values, 1, to, c, part.left, part.top);
    }
  });
}

void shrinkPicture(const Picture& picture, int scale, const OutputImage& small, const Context& context) {
  const ImageView& image = picture.image;
  require(small.colours() == image.colours() && scale > 0, "two images must have the same colours");
  // Wide enough that frames of one scene alias alike.
  const double deviation = 0.5 * scale;
  const auto weigh = [=](double offset, std::vector<double>& weights) {
    for (double& each : weights) each = std::exp(-0.5 * square(offset++ / deviation));
  };
  const auto read = [&](int left, int y, PlaneView<float> rows) {
    const auto row = [&](int c) { return rows.crop({0, c, rows.width, 1}); };
    for (int c = 0; c < image.colours(); ++c) readChannel(image, c, left, y, Boundary::reflect, picture.unit, row(c));
    if (small.hasAlpha()) picture.readVisible(left, y, row(image.colours()));
  };
  const auto write = [&](int left, int y, PlaneView<float> rows) {
    for (int c = 0; c < small.channels; ++c) {
      const PlaneView<float> row = rows.crop({0, c, rows.width, 1});
      const bool isAlpha = c == small.colours();
      if (isAlpha) forEachPlace(row, [](float& visible, int, int) { visible = visible > 0.98F ? 1 : 0; });
      writeChannel<float>(row, isAlpha ? 1 : picture.unit, small, c, left, y);
    }
  };
  const auto axis = [&](int size) { return Axis{size, (scale - 1) / 2.0, 1.0 * scale, 1.5 * scale - 0.25, weigh}; };
  resample<float>(axis(small.width), axis(small.height), small.channels, read, write, context);
}

}  // namespace deblur
