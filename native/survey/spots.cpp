#include "survey/spots.h"

#include <deque>
#include <unordered_map>

#include "image/morphology.h"
#include "survey/levels.h"
#include "survey/stamp.h"

namespace deblur {
namespace {

// Spots up to about this wide stand clear of the sky that is found under them.
constexpr int skyReach = 24;

// One slice, smoothed so that noise makes few peaks.
struct Slice {
  Plane<float> smooth;
  Plane<float> highest;  // of the smooth values around each
  Plane<float> sky;
};

Slice readSlice(const Picture& picture, int z, const Context& context) {
  Slice slice{{picture.image.width, picture.sliceHeight()}, {}, {}};
  picture.slice(z).readGrey(meanMix, 0, 0, 1, slice.smooth);
  slice.sky = skyUnder(slice.smooth, skyReach, context);
  boxMean(slice.smooth, 1, context);
  slice.highest = copyOf(slice.smooth.view());
  dilate(slice.highest, 1, context);
  return slice;
}

struct Peak {
  int x = 0;
  int y = 0;
  int z = 0;
  float height = 0;
  float sky = 0;
};

void keepHighest(std::vector<Peak>& peaks, size_t most) {
  std::stable_sort(peaks.begin(), peaks.end(), [](const Peak& a, const Peak& b) { return a.height > b.height; });
  peaks.resize(std::min(peaks.size(), most));
}

std::vector<Peak> findPeaks(const Picture& picture, float least, size_t most, const Context& context) {
  std::vector<Peak> peaks;
  std::deque<Slice> near;
  near.push_back(readSlice(picture, 0, context));
  for (int z = 0; z < picture.depth(); ++z) {
    if (z > 1) near.pop_front();
    if (z + 1 < picture.depth()) near.push_back(readSlice(picture, z + 1, context));
    const Slice& here = near[z > 0 ? 1 : 0];
    forEachPlace(here.smooth, [&](float value, int x, int y) {
      const float sky = here.sky.at(x, y);
      const auto isHigher = [&](const Slice& slice) { return slice.highest.at(x, y) > value; };
      if (value - sky <= least || std::any_of(near.begin(), near.end(), isHigher)) return;
      peaks.push_back({x, y, z, value - sky, sky});
      if (peaks.size() > 4 * most) keepHighest(peaks, most);
    });
  }
  keepHighest(peaks, most);
  return peaks;
}

// Follows spots outwards from their peaks, and remembers which each pixel belongs to.
class SpotTracer {
 public:
  explicit SpotTracer(const Picture& picture)
      : picture_(picture), sides_{picture.image.width, picture.sliceHeight(), picture.depth()} {}

  // Peaks must come highest first.
  std::optional<Spot> trace(const Peak& peak) {
    ++count_;
    const Steps top = topNear(peak);
    if (!owners_.emplace(indexOf(top), count_).second) return {};
    const float half = (sampleAt(top).value + peak.sky) / 2;
    std::array<double, 3> low{1.0 * top[0], 1.0 * top[1], 1.0 * top[2]};
    std::array<double, 3> high = low;
    std::array<double, 3> moment{};
    double light = 0;
    int atMost = 0;
    bool isWhole = true;
    for (std::deque<Steps> open{top}; !open.empty(); open.pop_front()) {
      const Steps at = open.front();
      const auto [value, isKnown] = sampleAt(at);
      isWhole &= isKnown;
      atMost += int{value > 1 - 1e-6F};
      light += value - half;
      for (int axis = 0; axis < 3; ++axis) {
        moment[axis] += (value - half) * static_cast<double>(at[axis]);
        if (axis == 2 && sides_[2] == 1) continue;
        for (const int step : {-1, 1}) {
          Steps next = at;
          next[axis] += step;
          if (std::abs(next[axis] - top[axis]) > 3 * skyReach) return {};
          if (!isInside(next)) {
            isWhole = false;
          } else if (const float beyond = sampleAt(next).value; beyond <= half) {
            const double edge = at[axis] + step * (value - half) / (value - beyond + 1e-30);
            low[axis] = std::min(low[axis], edge);
            high[axis] = std::max(high[axis], edge);
          } else if (const auto [owner, isNew] = owners_.emplace(indexOf(next), count_); isNew) {
            open.push_back(next);
          } else if (owner->second != count_) {
            return {};
          }
        }
      }
    }
    if (!(light > 0)) return {};
    return Spot{{moment[0] / light, moment[1] / light, moment[2] / light},
                {high[0] - low[0], high[1] - low[1], high[2] - low[2]},
                peak.height,
                isWhole && atMost < 3,
                atMost >= 3};
  }

 private:
  struct Sample {
    float value = 0;
    bool isKnown = false;
  };

  bool isInside(Steps at) const {
    return std::min({at[0], at[1], at[2]}) >= 0 && at[0] < sides_[0] && at[1] < sides_[1] && at[2] < sides_[2];
  }

  int64_t indexOf(Steps at) const { return (int64_t{at[2]} * sides_[1] + at[1]) * sides_[0] + at[0]; }

  Sample sampleAt(Steps at) const {
    float grey = 0;
    float known = 0;
    picture_.slice(at[2]).readGrey(meanMix, at[0], at[1], 1, {&grey, 1, 1, 1}, {&known, 1, 1, 1});
    return {grey, known > 0};
  }

  // Smoothing makes a plateau of a hot pixel, so the top is sought among the samples themselves.
  Steps topNear(const Peak& peak) const {
    Steps top{peak.x, peak.y, peak.z};
    for (int i = 0; i < 9; ++i) {
      const Steps at{peak.x + i % 3 - 1, peak.y + i / 3 - 1, peak.z};
      if (isInside(at) && sampleAt(at).value > sampleAt(top).value) top = at;
    }
    return top;
  }

  const Picture& picture_;
  Steps sides_;
  std::unordered_map<int64_t, int> owners_;
  int count_ = 0;
};

}  // namespace

std::vector<Spot> findSpots(const Picture& picture, float least, int most, const Context& context) {
  // A ring has many peaks.
  constexpr size_t peaksPerSpot = 4;
  std::vector<Spot> spots;
  SpotTracer tracer(picture);
  for (const Peak& peak : findPeaks(picture, least, peaksPerSpot * most, context)) {
    context.check();
    if (const auto spot = tracer.trace(peak)) spots.push_back(*spot);
    if (static_cast<int>(spots.size()) == most) break;
  }
  return spots;
}

}  // namespace deblur
