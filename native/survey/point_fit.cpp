#include "survey/point_fit.h"

#include "linalg/normal_equations.h"
#include "optim/conjugate_gradients.h"
#include "survey/stamp.h"

namespace deblur {
namespace {

// The share of a point's light by which it may differ from the PSF, through interpolation and the field.
// It keeps the brightest from outvoting the rest. A neighbour may not be a point at all.
constexpr float modelError = 0.03F;
constexpr float neighbourError = 0.15F;
// In deviations: what is left over at a sample that has half its weight, and at a peak that becomes a neighbour.
constexpr float outlier = 5;
constexpr float newPeak = 5;
// The step from tap to tap that is expected, as a share of their level. Less smooths the wings more.
constexpr float roughness = 0.5F;
// In widths: of the core that is found first.
constexpr double firstReach = 3;

Steps operator-(Steps a, Steps b) { return {a[0] - b[0], a[1] - b[1], a[2] - b[2]}; }

Triple operator-(Triple a, Triple b) { return {a.x - b.x, a.y - b.y, a.z - b.z}; }

// How far a place lies from its nearest pixel, times `sign`.
Triple fractionOf(Triple at, double sign = 1) {
  return {sign * (at.x - std::round(at.x)), sign * (at.y - std::round(at.y)), sign * (at.z - std::round(at.z))};
}

// The squared distance in widths.
double distanceIn(Triple width, double x, double y, double z) {
  return square(x / width.x) + square(y / width.y) + (width.z > 0 ? square(z / width.z) : 0);
}

double distanceIn(Triple width, Triple offset) { return distanceIn(width, offset.x, offset.y, offset.z); }

// The place on which a Gaussian window of this width at half height is centred on the light under it.
Triple centreOf(const Stamp& stamp, Triple width) {
  Triple centre;
  for (int step = 0; step < 8; ++step) {
    Triple moment;
    double sum = 1e-30;
    stamp.forEach([&](float value, int x, int y, int z) {
      const double distance = distanceIn(width, x - centre.x, y - centre.y, z - centre.z);
      if (distance > 3) return;
      const double part = std::max(value, 0.0F) * std::exp2(-4 * distance);
      moment = {moment.x + part * x, moment.y + part * y, moment.z + part * z};
      sum += part;
    });
    centre = {moment.x / sum, moment.y / sum, moment.z / sum};
  }
  return centre;
}

// The samples around one model.
struct Patch {
  Steps middle{};
  Stamp data;    // less its first guess at the background
  Stamp left;    // what the fit leaves of it
  Stamp error;   // the deviation that is expected of that; infinite where nothing was measured
  Stamp weight;  // one over its square, and less for outliers
  float noise = 0;

  // Takes off the plane that fits best, which in a stack is the same in every slice.
  void level(const Stamp& values) const {
    std::array<double, 9> sums{};
    for (int row = 0; row < values.height; ++row) {
      std::array<float, 5> along{};
      for (int i = 0; i < values.width; ++i) {
        const auto x = static_cast<float>(i - values.reach[0]);
        const float w = weight.at(i, row);
        const float value = w * values.at(i, row);
        along = {along[0] + w, along[1] + w * x, along[2] + w * x * x, along[3] + value, along[4] + value * x};
      }
      const double y = row % (2 * values.reach[1] + 1) - values.reach[1];
      const std::array<double, 9> terms{along[0],         along[1], along[2], along[0] * y, along[1] * y,
                                        along[0] * y * y, along[3], along[4], along[3] * y};
      std::transform(sums.begin(), sums.end(), terms.begin(), sums.begin(), std::plus<>());
    }
    NormalEquations equations(3);
    for (int row = 0, i = 0; row < 3; ++row) {
      for (int column = 0; column <= row; ++column) equations.add(row, column, sums[i++]);
      equations.add(row, row, 1e-9 * sums[0] + 1e-30);
      equations.right()[row] = sums[6 + row];
    }
    const std::vector<double> plane = equations.solve();
    values.forEach([base = static_cast<float>(plane[0]), across = static_cast<float>(plane[1]),
                    down = static_cast<float>(plane[2])](float& value, int x, int y, int) {
      value -= base + across * static_cast<float>(x) + down * static_cast<float>(y);
    });
  }

  // The deviation of what is left where something was measured. A median would be 0 where photons are few.
  float spread() const {
    std::vector<float> sizes;
    left.forEach([&](float value, int x, int y, int z) {
      if (std::isfinite(error.tap(x, y, z))) sizes.push_back(std::abs(value));
    });
    return sizes.empty() ? 0 : quantile(std::move(sizes), 0.9) / 1.645F;
  }
};

class PointFitter {
 public:
  PointFitter(const Picture& picture, std::vector<PointSource> points, const PointFitSettings& settings,
              const Context& context)
      : points_(std::move(points)),
        width_(settings.width),
        reach_(nearestTo(settings.reach)),
        noise_(settings.noise),
        steps_(settings.steps),
        context_(context),
        psf_(reach_) {
    std::stable_partition(points_.begin(), points_.end(), [](const PointSource& point) { return point.isModel; });
    for (const PointSource& point : points_) {
      if (point.isModel) patches_.push_back(cutPatch(picture, point));
    }
    require(!patches_.empty(), "one point must be a model");
  }

  void round(int index, bool isLast) {
    if (index == 0) {
      // The core comes first, so that light is put down to the nearest point before any other.
      solvePsf(false, firstReach);
      takeOffPoints();
    }
    solvePsf(index > 0, INFINITY);
    darkenRim();
    if (!isLast) centre();
    takeOffPoints();
    if (isLast) return;
    reweigh();
    seekNeighbours();
    for (int pass = 0; pass < 3; ++pass) refitPoints();
    dropEchoes();
    takeOffPoints();
    reweigh();
  }

  PointFit finish() {
    PointFit fit{{}, points_, {}};
    for (size_t i = 0; i < patches_.size(); ++i) fit.fits.push_back(fitOf(patches_[i], points_[i]));
    if (reach_[2] == 0) endWings();
    // What is negative cancels the noise around it. Merely dropping it would leave a pedestal.
    for (int reach = 1; reach <= 2 * reach_[0]; reach += 1 + reach / 3) {
      Stamp debt(reach_);
      mapPlanes(
          context_, debt, [](float tap) { return std::min(tap, 0.0F); }, psf_);
      combine<float>(1, psf_, -1, debt, context_);
      combine<float>(1, psf_, 1, smoothed(debt, reach, context_), context_);
    }
    psf_.forEach([](float& tap, int, int, int) { tap = std::max(tap, 0.0F); });
    fit.taps = copyOf<float, double>(psf_);
    return fit;
  }

 private:
  // Further from focus a widefield PSF lights its rim.
  bool isRim(int x, int y, int z) const {
    return square(1.0 * x / reach_[0]) + square(1.0 * y / reach_[1]) > 0.8 && std::abs(z) <= width_.z / 2;
  }

  // Until there is a PSF, whatever is bright is doubted.
  Patch cutPatch(const Picture& picture, const PointSource& point) const {
    const Steps middle = nearestTo(point.at);
    Patch patch{middle, cutStamp(picture, middle, reach_), Stamp(reach_), Stamp(reach_), Stamp(reach_)};
    std::vector<float> focus;
    patch.data.forEach([&](float value, int, int, int z) {
      if (z == 0 && !std::isnan(value)) focus.push_back(value);
    });
    const float ground = focus.empty() ? 0 : quantile(focus, 0.4);
    patch.data.forEach([&](float& value, int x, int y, int z) {
      patch.error.tap(x, y, z) = std::isnan(value) ? INFINITY : 0;
      patch.left.tap(x, y, z) = value = std::isnan(value) ? 0 : value - ground;
    });
    patch.noise = std::max(noise_, patch.spread());
    mapPlanes(
        context_, patch.weight,
        [noise = patch.noise](float value, float error) {
          const float deviation = error + noise + neighbourError * std::abs(value);
          return 1 / (deviation * deviation);
        },
        patch.data, patch.error);
    patch.level(patch.left);
    return patch;
  }

  // Calls visit(patch's index, the point's offset in it) for each patch that a stamp of this reach at the point
  // overlaps.
  template <class Visit>
  void forPatchesNear(const PointSource& point, Steps reach, const Visit& visit) const {
    for (size_t i = 0; i < patches_.size(); ++i) {
      const Steps offset = nearestTo(point.at) - patches_[i].middle;
      const auto isNear = [&](int axis) { return std::abs(offset[axis]) <= reach[axis] + reach_[axis]; };
      if (isNear(0) && isNear(1) && isNear(2)) visit(i, offset);
    }
  }

  // The light in each patch of the points that have this PSF, each times its share.
  std::vector<Stamp> draw(const Stamp& psf, float modelShare = 1, float neighbourShare = 1) const {
    std::vector<Stamp> lights;
    lights.reserve(patches_.size());
    for (size_t i = 0; i < patches_.size(); ++i) lights.emplace_back(reach_);
    for (const PointSource& point : points_) {
      context_.check();
      Stamp own;
      forPatchesNear(point, reach_, [&](size_t i, Steps offset) {
        if (own.data == nullptr) own = moved(psf, fractionOf(point.at));
        addStamp(own, offset, static_cast<float>(point.height) * (point.isModel ? modelShare : neighbourShare),
                 lights[i]);
      });
    }
    return lights;
  }

  // The adjoint of `draw`, of weighted values. It uses them up.
  Stamp gather(std::vector<Stamp> values) const {
    for (size_t i = 0; i < patches_.size(); ++i)
      mapPlanes(context_, values[i], std::multiplies<>(), values[i], patches_[i].weight);
    Stamp sum(reach_);
    for (const PointSource& point : points_) {
      context_.check();
      Stamp own;
      forPatchesNear(point, reach_, [&](size_t i, Steps offset) {
        if (own.data == nullptr) own = Stamp(reach_);
        addStamp(values[i], Steps{} - offset, static_cast<float>(point.height), own);
      });
      if (own.data != nullptr) addStamp(moved(own, fractionOf(point.at, -1)), {}, 1, sum);
    }
    return sum;
  }

  void takeOffPoints() {
    std::vector<Stamp> lights = draw(psf_);
    for (size_t i = 0; i < patches_.size(); ++i) {
      Patch& patch = patches_[i];
      mapPlanes(context_, patch.left, std::minus<>(), patch.data, lights[i]);
      patch.level(patch.left);
    }
  }

  // The best few patches weigh the same. Otherwise the PSF would take on the surroundings of the very best, which would
  // then seem better still.
  void measureNoise() {
    constexpr size_t equals = 4;
    std::vector<double> shares;
    shares.reserve(patches_.size());
    for (size_t i = 0; i < patches_.size(); ++i) {
      patches_[i].noise = std::max(noise_, patches_[i].spread());
      shares.push_back(patches_[i].noise / points_[i].height);
    }
    std::sort(shares.begin(), shares.end());
    const double least = shares[std::min(equals - 1, (shares.size() - 1) / 2)];
    for (size_t i = 0; i < patches_.size(); ++i)
      patches_[i].noise = std::max(patches_[i].noise, static_cast<float>(least * points_[i].height));
  }

  // The variance that photons add for each unit of doubt, by the grain of what is left where there is much light.
  float photonGain(const std::vector<Stamp>& doubts) const {
    std::vector<float> gains{0};
    for (size_t i = 0; i < patches_.size(); ++i) {
      const Patch& patch = patches_[i];
      doubts[i].forEach([&](float doubt, int x, int y, int z) {
        if (doubt < 5 * modelError * patch.noise || std::abs(x) == reach_[0]) return;
        const float* left = &patch.left.tap(x, y, z);
        const float* error = &patch.error.tap(x, y, z);
        if (std::isfinite(error[-1] + error[0] + error[1]))
          gains.push_back(static_cast<float>((square(left[-1] - 2 * left[0] + left[1]) / 6 - square(noise_)) / doubt));
      });
    }
    return std::max(quantile(std::move(gains), 0.68), 0.0F);
  }

  void reweigh() {
    const std::vector<Stamp> doubts = draw(psf_, modelError, neighbourError);
    measureNoise();
    const float gain = photonGain(doubts);
    for (size_t i = 0; i < patches_.size(); ++i) {
      Patch& patch = patches_[i];
      mapPlanes(
          context_, patch.error,
          [gain, noise = patch.noise](float error, float doubt) {
            return std::isfinite(error) ? std::sqrt(noise * noise + gain * std::abs(doubt) + doubt * doubt) : error;
          },
          patch.error, doubts[i]);
      mapPlanes(
          context_, patch.weight,
          [](float left, float error) {
            const float excess = left * left / (outlier * outlier * error * error);
            return 1 / (error * error * (1 + excess * excess));
          },
          patch.left, patch.error);
      patch.level(patch.left);
    }
  }

  // Calls visit(a, b, the stiffness between them) for each two taps that are side by side in a slice.
  template <class Visit>
  static void forLinks(const Stamp& stiffness, const Visit& visit) {
    const ptrdiff_t stride = stiffness.stride;
    stiffness.forEach([&](const float& own, int x, int y, int) {
      const ptrdiff_t at = &own - stiffness.data;
      if (x < stiffness.reach[0]) visit(at, at + 1, std::min(own, stiffness.data[at + 1]));
      if (y < stiffness.reach[1]) visit(at, at + stride, std::min(own, stiffness.data[at + stride]));
    });
  }

  static void addPull(const Stamp& stiffness, const Stamp& taps, float sign, const Stamp& to) {
    forLinks(stiffness, [&](ptrdiff_t a, ptrdiff_t b, float link) {
      const float pull = sign * link * (taps.data[a] - taps.data[b]);
      to.data[a] += pull;
      to.data[b] -= pull;
    });
  }

  // For the taps within so many widths of the axis.
  void solvePsf(bool isSmooth, double widths) {
    const Stamp diagonal(reach_);
    for (const PointSource& point : points_) {
      forPatchesNear(point, reach_, [&](size_t i, Steps offset) {
        addStamp(patches_[i].weight, Steps{} - offset, static_cast<float>(square(point.height)), diagonal);
      });
    }
    // The taps that take a step. Those in a gap take one like their neighbours'.
    const Stamp moves = smoothed(diagonal, 2, context_);
    moves.forEach([&](float& near, int x, int y, int z) {
      if (diagonal.tap(x, y, z) == 0) diagonal.tap(x, y, z) = near;
      if (distanceIn(width_, x, y, 0) > square(widths)) near = 0;
    });
    // The precision of a faint tap. Under a tenth of its deviation the stiffness grows no more.
    double precision = 1e-30;
    for (size_t i = 0; i < patches_.size(); ++i) precision += square(points_[i].height / patches_[i].noise);
    Stamp stiffness = smoothed(psf_, 1, context_);
    stiffness.forEach([&](float& level, int x, int y, int z) {
      const double own = std::min<double>(diagonal.tap(x, y, z), precision);
      level = isSmooth ? static_cast<float>(own / (square(roughness * level) * precision + 0.01)) : 0;
    });
    forLinks(stiffness, [&](ptrdiff_t a, ptrdiff_t b, float link) {
      diagonal.data[a] += link;
      diagonal.data[b] += link;
    });
    mapPlanes(
        context_, diagonal, [](float value, float near) { return near > 0 && value > 0 ? 1 / value : 0; }, diagonal,
        moves);

    std::vector<Stamp> lefts;
    lefts.reserve(patches_.size());
    for (Patch& patch : patches_) lefts.push_back(std::exchange(patch.left, Stamp(reach_)));
    const Stamp residual = gather(std::move(lefts));
    addPull(stiffness, psf_, -1, residual);
    const auto multiply = [&](PlaneView<const float> direction, PlaneView<float> to) {
      const Stamp taps(reach_);
      copyPlane(direction, taps);
      std::vector<Stamp> lights = draw(taps);
      for (size_t i = 0; i < patches_.size(); ++i) patches_[i].level(lights[i]);
      const Stamp product = gather(std::move(lights));
      addPull(stiffness, taps, 1, product);
      copyPlane(product.view(), to);
    };
    conjugateGradients(multiply, diagonal, residual, steps_, psf_, context_);

    // What no patch shows, as beyond the end of a stack, is taken from the other side of focus.
    psf_.forEach([&](float& tap, int x, int y, int z) {
      const auto shows = [&](const Patch& patch) { return std::isfinite(patch.error.tap(x, y, z)); };
      if (z != 0 && std::none_of(patches_.begin(), patches_.end(), shows)) tap = psf_.tap(x, y, -z);
    });
  }

  // Any plane could be the background's as well as the PSF's.
  void darkenRim() {
    double across = 0;
    double down = 0;
    double spread = 0;
    psf_.forEach([&](float tap, int x, int y, int z) {
      if (!isRim(x, y, z)) return;
      across += 1.0 * tap * x;
      down += 1.0 * tap * y;
      spread += (x * x + y * y) / 2.0;
    });
    psf_.forEach([&](float& tap, int x, int y, int) { tap -= static_cast<float>((across * x + down * y) / spread); });
    std::vector<float> rim;
    psf_.forEach([&](float tap, int x, int y, int z) {
      if (isRim(x, y, z)) rim.push_back(tap);
    });
    psf_.forEach([level = quantile(rim, 0.5)](float& tap, int, int, int) { tap -= level; });
  }

  // A star's wings end at the first ring of which a quarter is dark. What lies further out belongs to a galaxy behind
  // it.
  void endWings() {
    const double side = std::max(width_.x, width_.y);
    const auto ringOf = [&](int x, int y) { return static_cast<size_t>(2 * std::hypot(x, y) / side); };
    std::vector<std::vector<float>> rings(ringOf(reach_[0], reach_[1]) + 1);
    psf_.forEach([&](float tap, int x, int y, int) { rings[ringOf(x, y)].push_back(tap); });
    size_t last = 3;
    while (last < rings.size() && (rings[last].empty() || quantile(rings[last], 0.25) > 0)) ++last;
    psf_.forEach([&](float& tap, int x, int y, int) { tap = ringOf(x, y) < last ? tap : 0; });
  }

  // The window is wide enough for the tail of coma, and not so wide that the wings' noise moves it. Depth has no such
  // centre, and takes the peak's.
  void centre() {
    const Triple by = centreOf(psf_, {4 * width_.x, 4 * width_.y, 1.3 * width_.z});
    const Stamp whole(reach_);
    addStamp(psf_, Steps{} - nearestTo(by), 1, whole);
    psf_ = moved(whole, fractionOf(by, -1));
    for (PointSource& point : points_) point.at = {point.at.x + by.x, point.at.y + by.y, point.at.z + by.z};
  }

  // The part of the PSF within so many widths.
  Stamp coreOf(double widths) const {
    const Steps wanted = nearestTo({widths * width_.x + 1, widths * width_.y + 1, widths * width_.z});
    Stamp core({std::min(wanted[0], reach_[0]), std::min(wanted[1], reach_[1]), std::min(wanted[2], reach_[2])});
    addStamp(psf_, {}, 1, core);
    return core;
  }

  // One step of Gauss and Newton for the height and place of a point. Returns how many deviations its height is.
  double refit(PointSource& point, const Stamp& core) {
    const Stamp own = moved(core, fractionOf(point.at));
    const auto slope = [&](int x, int y, int z, int dx, int dy, int dz) {
      const bool isInner = own.holds(x + dx, y + dy, z + dz) && own.holds(x - dx, y - dy, z - dz);
      return isInner ? point.height * (own.tap(x - dx, y - dy, z - dz) - own.tap(x + dx, y + dy, z + dz)) / 2 : 0;
    };
    NormalEquations equations(4);
    double precision = 0;
    bool isSeen = false;
    forPatchesNear(point, own.reach, [&](size_t i, Steps offset) {
      const Patch& patch = patches_[i];
      if (!patch.left.holds(offset[0], offset[1], offset[2])) return;
      isSeen = true;
      double power = 0;
      own.forEach([&](float tap, int x, int y, int z) {
        if (!patch.left.holds(x + offset[0], y + offset[1], z + offset[2])) return;
        const double weight = patch.weight.tap(x + offset[0], y + offset[1], z + offset[2]);
        const double left = patch.left.tap(x + offset[0], y + offset[1], z + offset[2]);
        const std::array<double, 4> terms{tap, slope(x, y, z, 1, 0, 0), slope(x, y, z, 0, 1, 0),
                                          slope(x, y, z, 0, 0, 1)};
        for (int row = 0; row < 4; ++row) {
          // Differences understate the slopes of a narrow PSF, and the step would overshoot.
          for (int column = 0; column <= row; ++column)
            equations.add(row, column, (row == column && row > 0 ? 1.2 : 1) * weight * terms[row] * terms[column]);
          equations.right()[row] += weight * terms[row] * left;
        }
        power += square(tap / patch.noise);
      });
      precision = std::max(precision, power);
    });
    if (!isSeen) return INFINITY;
    for (int row = 0; row < 4; ++row) equations.add(row, row, 1);
    const std::vector<double> step = equations.solve();
    const auto addLight = [&](const Stamp& light, double height) {
      forPatchesNear(point, light.reach, [&](size_t i, Steps offset) {
        addStamp(light, offset, static_cast<float>(height), patches_[i].left);
      });
    };
    addLight(own, point.height);
    const auto within = [](double move, double width) { return std::clamp(move, -width / 4, width / 4); };
    point.height = std::max(point.height + step[0], 0.2 * point.height);
    point.at = {point.at.x + within(step[1], width_.x), point.at.y + within(step[2], width_.y),
                point.at.z + within(step[3], width_.z)};
    addLight(moved(core, fractionOf(point.at)), -point.height);
    return point.height * std::sqrt(precision);
  }

  // In widths, squared: how near a place is to the nearest of the first `count` points.
  double clearance(Triple at, size_t count) const {
    double least = INFINITY;
    for (size_t i = 0; i < count; ++i) least = std::min(least, distanceIn(width_, at - points_[i].at));
    return least;
  }

  // A neighbour goes when it has faded into the noise, or has come too near another point to be told from it.
  void refitPoints() {
    const Stamp core = coreOf(2);
    size_t kept = 0;
    for (PointSource point : points_) {
      context_.check();
      const double significance = refit(point, core);
      if (point.isModel || (significance > 3 && clearance(point.at, kept) > 0.4)) points_[kept++] = point;
    }
    points_.resize(kept);
  }

  // A close neighbour that most models have at the same place is a part of the PSF.
  void dropEchoes() {
    struct Companion {
      size_t index;
      Triple offset;
    };
    std::vector<Companion> all;
    for (size_t i = patches_.size(); i < points_.size(); ++i) {
      for (size_t model = 0; model < patches_.size(); ++model) {
        const Triple offset = points_[i].at - points_[model].at;
        if (distanceIn(width_, offset) < 4) all.push_back({i, offset});
      }
    }
    for (const Companion& one : all) {
      const auto isAlike = [&](const Companion& other) { return distanceIn(width_, other.offset - one.offset) < 0.1; };
      const auto count = static_cast<size_t>(std::count_if(all.begin(), all.end(), isAlike));
      if (count > std::max<size_t>(1, patches_.size() / 2)) points_[one.index].height = 0;
    }
    const auto isDropped = [](const PointSource& point) { return !point.isModel && point.height == 0; };
    points_.erase(std::remove_if(points_.begin(), points_.end(), isDropped), points_.end());
  }

  // The best few peaks of what is left in each patch. Deviations count by their logarithm, so a hot pixel makes none.
  void seekNeighbours() {
    constexpr int mostInPatch = 3;
    const int reach = std::max(1, static_cast<int>(0.4 * std::max(width_.x, width_.y)));
    const float unit = smoothed(psf_, reach, context_).tap(0, 0, 0);
    if (!(unit > 0)) return;
    for (const Patch& patch : patches_) {
      const Stamp sizes(reach_);
      mapPlanes(
          context_, sizes, [](float left, float error) { return std::asinh(left / error); }, patch.left, patch.error);
      Stamp score = smoothed(sizes, reach, context_);
      combine<float>(1, score, -1, smoothed(sizes, 3 * reach, context_), context_);
      const Stamp light = smoothed(patch.left, reach, context_);
      for (int found = 0; found < mostInPatch; ++found) {
        float best = newPeak / static_cast<float>(2 * reach + 1);
        std::optional<Steps> peak;
        score.forEach([&](float value, int x, int y, int z) {
          if (value <= best) return;
          best = value;
          peak = {x, y, z};
        });
        if (!peak) break;
        const Steps place = *peak;
        score.forEach([&](float& value, int x, int y, int z) {
          if (distanceIn(width_, x - place[0], y - place[1], z - place[2]) < 4) value = 0;
        });
        const Triple at{1.0 * patch.middle[0] + place[0], 1.0 * patch.middle[1] + place[1],
                        1.0 * patch.middle[2] + place[2]};
        const float height = light.tap(place[0], place[1], place[2]) / unit;
        if (!(height > 0) || clearance(at, points_.size()) < 0.6) continue;
        points_.push_back({at, height, false});
        forPatchesNear(points_.back(), reach_,
                       [&](size_t i, Steps offset) { addStamp(psf_, offset, -height, patches_[i].left); });
      }
    }
  }

  StampFit fitOf(const Patch& patch, const PointSource& point) const {
    double error = 0;
    double power = 1e-30;
    double peak = 1e-30;
    psf_.forEach([&](float tap, int x, int y, int z) {
      if (distanceIn(width_, x, y, z) > 2 || !std::isfinite(patch.error.tap(x, y, z))) return;
      error += square(patch.left.tap(x, y, z)) - square(patch.noise);
      power += square(point.height * tap);
      peak = std::max(peak, point.height * tap);
    });
    return {std::sqrt(std::max(error, 0.0) / power), patch.noise / peak};
  }

  std::vector<PointSource> points_;
  Triple width_;
  Steps reach_;
  float noise_;
  int steps_;
  const Context& context_;
  Stamp psf_;
  std::vector<Patch> patches_;  // of the first points
};

}  // namespace

PointFit fitPoints(const Picture& picture, const std::vector<PointSource>& points, PointFitSettings settings,
                   const Context& context) {
  const auto [x, y, z] = nearestTo(settings.reach);
  require(x > 0 && y > 0 && z >= 0 && settings.noise > 0, "a PSF must have a size, and its picture some noise");
  PointFitter fitter(picture, points, settings, context);
  for (int round = 0; round < settings.rounds; ++round) {
    context.progress(1.0 * round / settings.rounds);
    fitter.round(round, round + 1 == settings.rounds);
  }
  return fitter.finish();
}

}  // namespace deblur
