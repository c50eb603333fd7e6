#include "blind/shake/path_step.h"
#include "blind/shake/shake.h"
#include "blind/shake/trajectory_step.h"

namespace deblur {
namespace {

constexpr double standardContrast = 0.2;
// A window is not amplified further than one with this share of the windows' mean contrast, or its artefacts would
// count.
constexpr double leastContrastShare = 0.5;

// Ramps end after this share of the rounds, and the rest converge.
constexpr float rampShare = 0.7F;

// The pixels that a path's kernels may grow by on each side.
constexpr int pathGrowth = 3;

struct Moments {
  double mean = 0;
  double deviation = 0;
};

Moments momentsOf(PlaneView<const float> grey) {
  double sum = 0;
  double squares = 0;
  forEachPlace(grey, [&](double value, int, int) {
    sum += value;
    squares += value * value;
  });
  const double count = static_cast<double>(grey.width) * grey.height;
  return {sum / count, std::sqrt(std::max(0.0, squares - sum * sum / count) / count)};
}

// Improves the scenes of some windows and their blur in turn. kernelOf(window) is the present kernel of one, and
// step(costs) moves them all. A flat picture is left as it is.
template <class KernelOf, class Step>
void alternate(const Luminance& picture, const std::vector<Rect>& windows, const RefineSettings& settings,
               const KernelOf& kernelOf, const Step& step, std::vector<WindowFit>& fits, const Context& context) {
  const size_t count = windows.size();
  fits.resize(count);
  std::vector<Moments> moments;
  double contrast = 0;
  for (const Rect& window : windows) {
    require(contains(picture.grey.bounds(), window) && window.width > 0 && window.height > 0,
            "a window must lie in its picture");
    contrast += moments.emplace_back(momentsOf(picture.grey.crop(window))).deviation / static_cast<double>(count);
  }
  if (!(contrast > 3e-7)) return;

  const Context own = count > 1 ? context.serial() : context;
  std::vector<std::unique_ptr<SceneModel>> scenes(count);
  context.forEach(count, [&](size_t i) {
    const auto [grey, valid, visible] =
        std::array{picture.grey.crop(windows[i]), picture.valid.crop(windows[i]), picture.visible.crop(windows[i])};
    if (settings.points) {
      scenes[i] = std::make_unique<Points>(grey, valid, visible, kernelOf(i), *settings.points, own);
      return;
    }
    const auto factor =
        static_cast<float>(standardContrast / std::max(moments[i].deviation, leastContrastShare * contrast));
    const auto mean = static_cast<float>(moments[i].mean);
    const Plane<float> standard(grey.width, grey.height);
    mapPlanes(
        own, standard, [=](float value) { return (value - mean) * factor; }, grey);
    const float noise = std::min(picture.noise * factor, 1.0F);
    scenes[i] =
        std::make_unique<Scene>(standard, valid, visible, noise, kernelOf(i), *settings.scene, fits[i].gains, own);
  });
  std::vector<KernelCost> costs;
  for (int round = -settings.settlingRounds; round < settings.rounds; ++round) {
    const float fraction =
        round > 0 ? std::min(static_cast<float>(round) / (rampShare * static_cast<float>(settings.rounds)), 1.0F) : 0;
    if (round >= 0) step(std::move(costs));
    costs = std::vector<KernelCost>(count);
    // Each window's work is done together, while it is in the cache.
    context.forEach(count, [&](size_t i) {
      if (round >= 0) scenes[i]->setKernel(kernelOf(i));
      scenes[i]->update(fraction);
      if (round + 1 == settings.rounds) {
        fits[i].cost = scenes[i]->cost();
      } else if (round + 1 >= 0) {
        costs[i] = scenes[i]->kernelCost();
      }
    });
    context.progress(static_cast<double>(round + settings.settlingRounds + 1) /
                     (settings.settlingRounds + settings.rounds));
  }
}

// The same for a blur that gives each window a kernel of its own.
template <class Fit, class Start>
Fit fitAcross(const Luminance& picture, const std::vector<Rect>& windows, const RefineSettings& settings,
              const Start& start, double factor, const Context& context) {
  require(!windows.empty() && !start.poses.empty(), "a path needs poses and windows");
  Fit fit(start, windows, factor, pathGrowth);
  const auto step = [&](std::vector<KernelCost> costs) {
    fit.step(std::move(costs), settings.prior, settings.descentSteps, context);
  };
  std::vector<WindowFit> fits;
  alternate(
      picture, windows, settings, [&](size_t window) { return fit.kernel(window); }, step, fits, context);
  return fit;
}

}  // namespace

RefinedKernel refineKernel(const Luminance& picture, const std::vector<Rect>& windows, const RefineSettings& settings,
                           KernelView start, std::vector<WindowFit> fits, const Context& context) {
  const Plane<float> kernel = copyOf<double, float>(start);
  const auto step = [&](std::vector<KernelCost> costs) {
    stepKernel(std::move(costs), settings.prior, settings.descentSteps, kernel, context);
  };
  alternate(
      picture, windows, settings, [&](size_t) { return kernel.view(); }, step, fits, context);
  return {copyOf<float, double>(kernel), std::move(fits)};
}

Path refinePath(const Luminance& picture, const std::vector<Rect>& windows, const RefineSettings& settings,
                const Path& start, double factor, const Context& context) {
  return fitAcross<PathFit>(picture, windows, settings, start, factor, context).path();
}

Trajectory refineTrajectory(const Luminance& picture, const std::vector<Rect>& windows, const RefineSettings& settings,
                            const Trajectory& start, double factor, const Context& context) {
  return fitAcross<TrajectoryFit>(picture, windows, settings, start, factor, context).trajectory();
}

}  // namespace deblur
