#include "image/morphology.h"

namespace deblur {
namespace {

// Joins each pixel with the two that are `distance` away, along the rows and then down the columns.
template <class Join>
void joinThrees(PlaneView<float> plane, int distance, PlaneView<float> work, const Join& join, const Context& context) {
  const int last = plane.width - 1;
  context.forRows(plane.width, plane.height, [&](int begin, int end) {
    for (int y = begin; y < end; ++y) {
      const float* in = plane.row(y);
      float* out = work.row(y);
      const auto atEdge = [&](int x) {
        out[x] = join(in[std::max(x - distance, 0)], in[x], in[std::min(x + distance, last)]);
      };
      for (int x = 0; x < std::min(distance, plane.width); ++x) atEdge(x), atEdge(last - x);
      for (int x = distance; x <= last - distance; ++x) out[x] = join(in[x - distance], in[x], in[x + distance]);
    }
  });
  context.forRows(plane.width, plane.height, [&](int begin, int end) {
    for (int y = begin; y < end; ++y) {
      const float* above = work.row(std::max(y - distance, 0));
      const float* here = work.row(y);
      const float* below = work.row(std::min(y + distance, plane.height - 1));
      float* out = plane.row(y);
      for (int x = 0; x <= last; ++x) out[x] = join(above[x], here[x], below[x]);
    }
  });
}

// Each pass doubles the reach that has been joined.
template <class Join>
void joinSquares(PlaneView<float> plane, int reach, const Join& join, const Context& context) {
  const Plane<float> work(plane.width, plane.height);
  for (int done = 0; done < reach;) {
    const int distance = std::min(done + 1, reach - done);
    joinThrees(plane, distance, work, join, context);
    done += distance;
  }
}

}  // namespace

void dilate(PlaneView<float> plane, int reach, const Context& context) {
  joinSquares(
      plane, reach, [](float a, float b, float c) { return std::max(std::max(a, b), c); }, context);
}

void erode(PlaneView<float> plane, int reach, const Context& context) {
  joinSquares(
      plane, reach, [](float a, float b, float c) { return std::min(std::min(a, b), c); }, context);
}

void soften(PlaneView<float> plane, int octaves, const Context& context) {
  const Plane<float> work(plane.width, plane.height);
  const auto binomial = [](float before, float at, float after) { return 0.5F * at + 0.25F * (before + after); };
  for (int octave = 0; octave < octaves; ++octave) joinThrees(plane, 1 << octave, work, binomial, context);
}

void boxMean(PlaneView<float> plane, int reach, const Context& context) {
  const Plane<float> across(plane.width, plane.height);
  const double share = 1.0 / (2 * reach + 1);
  context.forRows(plane.width, plane.height, [&](int begin, int end) {
    for (int y = begin; y < end; ++y) {
      const auto at = [&](int x) { return plane.at(std::clamp(x, 0, plane.width - 1), y); };
      double sum = 0;
      for (int x = -reach; x < reach; ++x) sum += at(x);
      for (int x = 0; x < plane.width; ++x) {
        const double entering = at(x + reach);
        across.at(x, y) = static_cast<float>(share * (sum + entering));
        sum += entering - at(x - reach);
      }
    }
  });
  const auto row = [&](int y) { return across.row(std::clamp(y, 0, plane.height - 1)); };
  std::vector<double> sums(plane.width);
  for (int y = -reach; y < reach; ++y) std::transform(sums.begin(), sums.end(), row(y), sums.begin(), std::plus<>());
  for (int y = 0; y < plane.height; ++y) {
    const float* entering = row(y + reach);
    const float* leaving = row(y - reach);
    for (int x = 0; x < plane.width; ++x) {
      plane.at(x, y) = static_cast<float>(share * (sums[x] + entering[x]));
      sums[x] += 1.0 * entering[x] - leaving[x];
    }
  }
}

}  // namespace deblur
