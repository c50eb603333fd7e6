#include "image/morphology.h"

namespace deblur {
namespace {

// Calls filter(y) for each row, in parallel.
template <class Filter>
void forEachRow(PlaneView<float> plane, const Context& context, const Filter& filter) {
  context.forRows(plane.width, plane.height, [&](int begin, int end) {
    vectorised([&] {
      for (int y = begin; y < end; ++y) filter(y);
    });
  });
}

// Joins each pixel with the two that are `distance` away, along the rows and then down the columns.
template <class Join>
void joinThrees(PlaneView<float> plane, int distance, PlaneView<float> work, const Join& join, const Context& context) {
  const int last = plane.width - 1;
  forEachRow(plane, context, [&](int y) {
    const float* in = plane.row(y);
    float* out = work.row(y);
    const auto atEdge = [&](int x) {
      out[x] = join(in[std::max(x - distance, 0)], in[x], in[std::min(x + distance, last)]);
    };
    for (int x = 0; x < std::min(distance, plane.width); ++x) atEdge(x), atEdge(last - x);
    for (int x = distance; x <= last - distance; ++x) out[x] = join(in[x - distance], in[x], in[x + distance]);
  });
  forEachRow(plane, context, [&](int y) {
    const float* above = work.row(std::max(y - distance, 0));
    const float* here = work.row(y);
    const float* below = work.row(std::min(y + distance, plane.height - 1));
    float* out = plane.row(y);
    for (int x = 0; x <= last; ++x) out[x] = join(above[x], here[x], below[x]);
  });
}

// The sum of the values within `reach` of each, from sums of 1, 2, 4… of them. `lines` is two rows of workspace.
void sumRuns(const float* from, int width, int reach, PlaneView<float> lines, float* to) {
  float* runs = lines.row(0);
  float* longer = lines.row(1);
  std::fill_n(runs, reach, from[0]);
  std::fill_n(std::copy_n(from, width, runs + reach), reach, from[width - 1]);
  std::copy_n(runs, width, to);
  // The length is odd, so that was its first binary digit.
  for (int span = 1, summed = 1; span <= reach; span *= 2) {
    for (int x = 0; x <= lines.width - 2 * span; ++x) longer[x] = runs[x] + runs[x + span];
    std::swap(runs, longer);
    if ((reach & span) == 0) continue;
    for (int x = 0; x < width; ++x) to[x] += runs[x + summed];
    summed += 2 * span;
  }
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
  const int width = plane.width;
  const double share = 1 / square(2.0 * reach + 1);
  const Plane<float> lines(width + 2 * reach, 2);
  // The sums along the rows that are in reach.
  const Plane<float> ring(width, std::min(2 * reach + 1, plane.height));
  const auto across = [&](int y) { return ring.row(std::clamp(y, 0, plane.height - 1) % ring.height); };
  std::vector<double> sums(width);
  if (width == 0 || plane.height == 0) return;
  vectorised([&] {
    for (int y = -2 * reach, summed = 0; y < plane.height; ++y) {
      context.check();
      for (; summed <= std::clamp(y + reach, 0, plane.height - 1); ++summed)
        sumRuns(plane.row(summed), width, reach, lines, across(summed));
      const float* entering = across(y + reach);
      if (y < 0) {
        for (int x = 0; x < width; ++x) sums[x] += entering[x];
        continue;
      }
      const float* leaving = across(y - reach);
      float* out = plane.row(y);
      for (int x = 0; x < width; ++x) {
        const double sum = sums[x] + entering[x];
        out[x] = static_cast<float>(share * sum);
        sums[x] = sum - leaving[x];
      }
    }
  });
}

}  // namespace deblur
