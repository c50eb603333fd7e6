#include "restore/restore.h"

#include <numeric>

#include "check.h"
#include "restore/explain.h"
#include "restore/faults.h"
#include "restore/stack.h"
#include "solvers/groups.h"
#include "survey/point_fit.h"
#include "survey/survey.h"
#include "tiling.h"

using namespace deblur;

namespace {

constexpr int width = 75;
constexpr int height = 70;
constexpr double taps[] = {0, 0.1, 0.3, 0.25, 0.15, 0, 0.2, 0, 0};
constexpr double noise = 0.004;

// Coloured rectangles under a lopsided blur, with uniform noise.
struct Photograph {
  std::vector<float> sharp;
  std::vector<float> blurred;
  std::vector<float> restored;
  Problem problem;

  explicit Photograph(int channels)
      : sharp(static_cast<size_t>(width) * height * channels), blurred(sharp), restored(sharp) {
    const std::vector<float> shades = test::randomValues<float>(300, 1);
    for (size_t i = 0; i < sharp.size(); ++i) {
      const size_t pixel = i / channels;
      sharp[i] = 0.5F + 0.4F * shades[(pixel % width / 11 * 9 + pixel / width / 9) * 3 + i % channels];
    }
    problem = {{{blurred.data(), SampleType::float32, width, height, channels}, {}}, {{taps, 9}, 3, 3}};
    test::tile(problem);
    convolve({viewOf(sharp), {}}, problem.field, Boundary::reflect, problem.tiles, viewOf(blurred), Context(2));
    const std::vector<float> grain = test::randomValues<float>(sharp.size(), 2);
    for (size_t i = 0; i < sharp.size(); ++i) blurred[i] += static_cast<float>(noise * std::sqrt(3.0)) * grain[i];
  }

  OutputImage viewOf(std::vector<float>& samples) const {
    return {{samples.data(), SampleType::float32, width, height, problem.image().channels}};
  }

  // The squared error of the result over that of the input.
  double errorLeft() const {
    double before = 0;
    double after = 0;
    for (size_t i = 0; i < sharp.size(); ++i) {
      before += std::pow(blurred[i] - sharp[i], 2);
      after += std::pow(restored[i] - sharp[i], 2);
    }
    return after / before;
  }
};

// The denoiser's mean squared distance from `truth`.
double denoiseError(const Channels& noisy, float threshold, const Channels& truth) {
  Bands thresholds;
  thresholds.fill(threshold);
  Channels clean = makeChannels(noisy.size(), 48, 80);
  const auto keep = [&](size_t c, int y, const float* row) { std::copy_n(row, 48, clean[c].row(y)); };
  const auto read = [&](size_t c, int y, float* row) { std::copy_n(noisy[c].row(y), noisy[c].width, row); };
  denoise({noisy.size(), noisy[0].width, noisy[0].height, read}, thresholds, -3, 2, keep, Context(2));
  double sum = 0;
  for (size_t c = 0; c < clean.size(); ++c) {
    for (int i = 0; i < 48 * 80; ++i) sum += std::pow(clean[c].at(i % 48, i / 48) - truth[c].at(i % 48, i / 48), 2);
  }
  return sum / (48.0 * 80 * static_cast<double>(clean.size()));
}

}  // namespace

TEST(theDenoiserKeepsAllWithNoThresholdAndRemovesNoiseWithOne) {
  for (const unsigned colours : {1U, 3U}) {
    Channels noisy;
    for (unsigned c = 0; c < colours; ++c) noisy.push_back(test::randomPlane<float>(48, 80, c));
    CHECK_BELOW(denoiseError(noisy, 1e-20F, noisy), 1e-12);
    CHECK_BELOW(denoiseError(noisy, 4, makeChannels(colours, 48, 80)), 0.03 / 3);
  }
}

// Noise that the pilot lacks is averaged over a group's 32 patches, and the pilot's own pattern is kept.
TEST(groupsAverageNoiseOutOfARepeatingPattern) {
  const Plane<float> pattern = test::randomPlane<float>(4, 3, 7);
  for (const unsigned colours : {1U, 3U}) {
    Channels pilot = makeChannels(colours, 48, 141);
    Channels noisy;
    for (unsigned c = 0; c < colours; ++c) {
      noisy.push_back(test::randomPlane<float>(48, 141, c));
      forEachPlace(pilot[c], [&](float& value, int x, int y) {
        value = 10 * pattern.at(x % 4, (y + c) % 3);
        noisy[c].at(x, y) += value;
      });
    }
    Bands variances;
    variances.fill(1.0F / 3);
    const Channels clean = filterGroups(noisy, pilot, variances, -3, 2, Context(2));
    for (unsigned c = 0; c < colours; ++c) {
      double sum = 0;
      forEachPlace(clean[c], [&](float value, int x, int y) { sum += std::pow(value - pilot[c].at(x, y), 2); });
      CHECK_BELOW(sum / (48 * 141), 1.0 / 3 / 32);
    }
  }
}

// The patches of a wave span two dimensions, so G is singular, and its rounding errors are near the ridge in size.
TEST(groupsDenoiseAWaveFarAboveItsNoise) {
  Channels wave = makeChannels(1, 48, 41);
  forEachPlace(wave[0], [](float& value, int x, int y) { value = static_cast<float>(std::sin(0.7 * x + 0.43 * y)); });
  for (const float grain : {1e-3F, 3e-4F, 1e-4F}) {
    Channels noisy;
    noisy.push_back(test::randomPlane<float>(48, 41, 1));
    forEachPlace(noisy[0], [&](float& value, int x, int y) { value = wave[0].at(x, y) + grain * value; });
    Bands variances;
    variances.fill(grain * grain / 3);
    const Channels clean = filterGroups(noisy, wave, variances, 0, 0, Context(2));
    double sum = 0;
    forEachPlace(clean[0], [&](float value, int x, int y) { sum += std::pow(value - wave[0].at(x, y), 2); });
    CHECK_BELOW(sum / (48 * 41), variances[0] / 2);
  }
}

TEST(thePatchPriorRestoresInTilesUnderEachBoundary) {
  std::vector<PriorStep> schedule(12, {6e-4, 0.05});
  schedule.insert(schedule.end(), 3, {5e-4, 0.05, 0.02, 0.5, 6 * noise * noise, 0.2 * noise * noise});
  for (const auto& [channels, boundary] : {std::pair{1, Boundary::reflect}, std::pair{3, Boundary::unknown}}) {
    Photograph photo(channels);
    photo.problem.boundary = boundary;
    test::tile(photo.problem, 2);
    restoreByAdmm(photo.problem, {{}, schedule}, {}, {}, photo.viewOf(photo.restored), Context(2));
    CHECK_BELOW(photo.errorLeft(), 0.02);
  }
}

TEST(aRoughStartServesAllColoursOrTheLumaAlone) {
  const std::vector<PriorStep> steps(6, {6e-4, 0.05, 0, 0, 0, 0, 0, 1.7});
  for (const bool isLumaAlone : {false, true}) {
    Photograph photo(3);
    // One hue, with highlights that clip in red alone.
    for (std::vector<float>* samples : {&photo.sharp, &photo.blurred}) {
      for (size_t i = 0; i < samples->size(); ++i) (*samples)[i] = (*samples)[i / 3 * 3] * (i % 3 == 0 ? 1 : 0.6F);
    }
    photo.problem.picture.clip = 0.88;
    for (float& sample : photo.blurred) sample = std::min(sample, 0.88F);
    restoreByAdmm(photo.problem, {steps, steps, isLumaAlone}, {}, {}, photo.viewOf(photo.restored), Context(2));
    CHECK_BELOW(photo.errorLeft(), 0.1);
  }
}

TEST(aClippedLampIsSetApart) {
  Photograph photo(1);
  photo.problem.picture.clip = 1;
  for (int tap = 0; tap < 9; ++tap) {
    float& sample = photo.blurred[(29 + tap / 3) * width + 39 + tap % 3];
    sample = std::min(sample + 40 * static_cast<float>(taps[tap]), 1.0F);
  }
  restoreByAdmm(photo.problem, {{}, std::vector<PriorStep>(16, {6e-4, 0.05})}, noise, {}, photo.viewOf(photo.restored),
                Context(2));
  CHECK(photo.restored[30 * width + 40] > 3);
  for (int y = 28; y <= 32; ++y) std::copy_n(&photo.sharp[y * width + 38], 5, &photo.restored[y * width + 38]);
  CHECK_BELOW(photo.errorLeft(), 0.1);
}

TEST(aDotThatTheBlurCannotMakeIsAMark) {
  Photograph photo(3);
  const Plane<uint8_t> kept(width, height);
  const Plane<uint8_t> trusted(width, height);
  const std::vector<double> wide(49, 1.0 / 49);
  photo.problem.field = {{wide.data(), 49}, 7, 7};
  test::tile(photo.problem);
  convolve({photo.viewOf(photo.sharp), {}}, photo.problem.field, Boundary::reflect, photo.problem.tiles,
           photo.viewOf(photo.blurred), Context());
  CHECK(!findMarks(photo.problem, 0.08F, 0.03F, kept, trusted, Context(2)));
  std::fill_n(&photo.blurred[3 * (30 * width + 40)], 3, 2.0F);
  CHECK(findMarks(photo.problem, 0.08F, 0.03F, kept, trusted, Context(2)));
  CHECK(kept.at(40, 30) == 255 && trusted.at(40, 30) == 0 && kept.at(10, 10) == 0 && trusted.at(10, 10) == 1);
}

TEST(aTrialPrefersTheKernelToItsMirrorImage) {
  Photograph photo(3);
  const Plane<float> all(width, height);
  fillPlane<float>(all, 1);
  const Trial own = tryByLucy(photo.problem, all.bounds(), all, 1, Context(2));
  const std::vector<double> turned(std::rbegin(taps), std::rend(taps));
  photo.problem.field = {{turned.data(), 9}, 3, 3};
  CHECK_BELOW(own.scene.variation, tryByLucy(photo.problem, all.bounds(), all, 1, Context(2)).scene.variation);
}

TEST(richardsonLucyStopsWithMostOfTheErrorGone) {
  Photograph photo(1);
  const LucySettings settings{true, 0.002F};
  const int steps = countLucySteps(photo.problem, settings, {0, 0, width, height}, noise, 30, Context(2));
  restoreByLucy(photo.problem, settings, steps, photo.viewOf(photo.restored), Context(2));
  CHECK_BELOW(photo.errorLeft(), 0.1);
}

TEST(wienerRestoresWithATableOfRatios) {
  Photograph photo(1);
  wiener(photo.problem, {{1e-5, 1e-3, 3e-3, 1e-2}, 1}, photo.viewOf(photo.restored), Context(2));
  CHECK_BELOW(photo.errorLeft(), 0.1);
}

TEST(bothReadingsFindWhiteNoise) {
  Photograph photo(1);
  const std::vector<float> grain = test::randomValues<float>(photo.blurred.size(), 4);
  for (size_t i = 0; i < grain.size(); ++i) photo.blurred[i] = 0.5F + 0.03F * grain[i];
  const double actual = 0.03 / std::sqrt(3.0);
  CHECK_BELOW(std::abs(readNoise(photo.problem.picture, Context(2)).fine / actual - 1), 0.1);
  const Plane<float> power = powerSpectrum(photo.problem.picture, {0, 0, width, height}, 64, 3, Context(2));
  const Plane<float> transfer = windowedTransfer({photo.problem.field.kernel(0, 0)}, 64, Context(2));
  const std::vector<double> variances = {actual * actual / 4, actual * actual, actual * actual * 4};
  const std::vector<double> misfits = fitNoise(power, transfer, 0.1, 1, variances, Context(2));
  CHECK(misfits[1] < misfits[0] && misfits[1] < misfits[2]);
}

TEST(aStackOfPointsGivesItsPsfAndIsRestoredByIt) {
  constexpr int side = 40;
  constexpr int slices = 14;
  std::vector<double> ball;
  for (int i = 0; i < 7 * 7 * 5; ++i)
    ball.push_back(std::exp(-(square(i % 7 - 3) + square(i / 7 % 7 - 3) + square(i / 49 - 2)) / 2.5));
  const double total = std::accumulate(ball.begin(), ball.end(), 0.0);
  for (double& tap : ball) tap /= total;
  std::vector<float> sharp(size_t{side} * side * slices, 0.01F);
  const size_t first = (6 * side + 12) * side + 11;
  sharp[first] = sharp[(8 * side + 24) * side + 19] = 1;
  std::vector<float> blurred = sharp;
  std::vector<float> restored = sharp;
  const auto viewOf = [](std::vector<float>& samples) {
    return OutputImage{{samples.data(), SampleType::float32, side, side * slices, 1}};
  };
  Problem problem{{viewOf(sharp), {}}, {{ball.data(), ball.size()}, 7, 7, 1, 1, 5}};
  problem.picture.slices = slices;
  test::tile(problem);
  convolve(problem.picture, problem.field, Boundary::reflect, problem.tiles, viewOf(blurred), Context(2));
  problem.picture.image = viewOf(blurred);

  const std::vector<Spot> spots = findSpots(problem.picture, 0.005F, 10, Context());
  CHECK(spots.size() == 2);
  const std::vector<PointSource> points{{spots[0].at, spots[0].height, true}, {spots[1].at, spots[1].height, true}};
  const PointFit mean = fitPoints(problem.picture, points, {spots[0].width, {9, 9, 3}, 1e-4F, 4, 6}, Context(2));
  CHECK_BELOW(std::abs(mean.taps.at(10, 3 * 19 + 9) / mean.taps.at(9, 3 * 19 + 9) - std::exp(-1 / 2.5)), 0.01);

  const PenalisedSettings settings{0.01F, 1e-4F, 1e-5F, 1, 0.01F};
  const Box all{{0, 0, side, side}, {0, slices}};
  CHECK(bandsOfStack(problem, all, 1, Context(2)).size() > 10);
  CHECK(misfitOfStack(problem, settings, all, 10, Context(2)) <
        misfitOfStack(problem, settings, all, 2, Context(2)) / 2);
  restoreStack(problem, settings, 15, viewOf(restored), Context(2));
  CHECK(restored[first] > 4 * blurred[first]);

  // Layers that are all alike are that one PSF.
  std::vector<double> twice = ball;
  twice.insert(twice.end(), ball.begin(), ball.end());
  Problem layered = problem;
  layered.field.data = {twice.data(), twice.size()};
  layered.field.layerAt = std::vector<double>{2, 9.5};
  std::vector<float> byLayers = sharp;
  restoreStack(layered, settings, 15, viewOf(byLayers), Context(2));
  CHECK_BELOW(std::abs(byLayers[first] / restored[first] - 1), 1e-3);

  for (int z = 0; z < slices; ++z) blurred[static_cast<size_t>(z) * side * side + side - 1] += 1;
  std::fill_n(blurred.begin() + ptrdiff_t{7} * side * side, side * side, 0.0F);
  const Plane<uint8_t> known(side, side * slices);
  const Faults faults = findFaults(problem.picture, problem.field, known, Context(2));
  CHECK(faults.hotPixels == 1 && known.at(side - 1, 0) == 0 && known.at(0, 0) == 1);
  CHECK(faults.droppedSlices == std::vector<int>{7});
}
