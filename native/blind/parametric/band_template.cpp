#include <numeric>

#include "blind/parametric/model.h"
#include "image/arithmetic.h"

namespace deblur {
namespace {

// Noise fills the zeros of a measured spectrum, so those of the pattern stop at this amplitude.
constexpr double patternFloor = 0.02;
constexpr double lengthStep = 0.25;

// Calls visit(value, x, y) as forEachFrequency does, but only inside the Nyquist circle.
template <class T, class Visit>
void forEachInCircle(PlaneView<T> spectrum, const Visit& visit) {
  const int half = spectrum.height / 2;
  for (int y = 1 - half; y < half; ++y) {
    T* row = spectrum.row(y > 0 ? spectrum.height - y : -y);
    for (int x = y > 0 ? 0 : 1; x * x + y * y < half * half; ++x) visit(row[x], x, y);
  }
}

// R, equation 5: the sum over a band that lies across motion in the direction `angle`.
double bandSum(PlaneView<const float> spectrum, double angle, double width) {
  const int size = spectrum.height;
  const int half = size / 2;
  // A band along an axis gets a slope too slight to matter, so that the division below is safe.
  const double alongX = std::abs(std::cos(angle)) < 1e-9 ? 1e-9 : std::cos(angle);
  const double alongY = std::sin(angle);
  const double reach = width / 2 / std::abs(alongX);
  double sum = 0;
  for (int up = 1 - half; up < half; ++up) {
    const double middle = -up * alongY / alongX;
    const double first = std::max(std::ceil(middle - reach), up > 0 ? 0.0 : 1.0);
    const double last = std::min(middle + reach, std::sqrt(half * half - up * up - 0.5));
    if (first > last) continue;
    const float* row = spectrum.row(up > 0 ? size - up : -up);
    for (int column = static_cast<int>(first); column <= static_cast<int>(last); ++column) sum += row[column];
  }
  return 2 * sum;
}

double directionScore(PlaneView<const float> spectrum, double angle, double width) {
  const double along = bandSum(spectrum, angle + pi / 2, width);
  return along > 0 ? bandSum(spectrum, angle, width) / along : 0;
}

// The correlation of the spectrum with each row of `patterns`, which has a column for each half bin along the motion. A
// pattern is constant along each stripe, so the sums of the stripes hold all that is needed.
void correlate(PlaneView<const float> spectrum, double angle, PlaneView<const double> patterns, double* correlations) {
  std::vector<double> sums(patterns.width);
  std::vector<double> counts(patterns.width);
  const double alongX = 2 * std::cos(angle);
  const double alongY = 2 * std::sin(angle);
  double squares = 0;
  forEachInCircle(spectrum, [&](double value, int x, int y) {
    const int stripe = (static_cast<int>(2 * std::abs(x * alongX + y * alongY)) + 1) / 2;  // rounded
    sums[stripe] += value;
    ++counts[stripe];
    squares += value * value;
  });
  const double count = std::accumulate(counts.begin(), counts.end(), 0.0);
  const double sum = std::accumulate(sums.begin(), sums.end(), 0.0);
  for (int step = 0; step < patterns.height; ++step) {
    const double* pattern = patterns.row(step);
    const double mean = dot(counts.data(), pattern, patterns.width) / count;
    double variance = 0;
    for (int stripe = 0; stripe < patterns.width; ++stripe) variance += counts[stripe] * square(pattern[stripe] - mean);
    const double spread = (squares - sum * sum / count) * variance;
    correlations[step] = spread > 0 ? (dot(sums.data(), pattern, patterns.width) - sum * mean) / std::sqrt(spread) : 0;
  }
}

std::vector<double> meritsAt(int size, double shortest, double falloff, double deviation, double length, int count) {
  // Equations 11 and 12: the disk's first dark ring lies on the first stripe of the shortest motion.
  const double diskRadius = 0.61 * shortest;
  Plane<float> spectrum(size / 2 + 1, size);
  double scenePower = 0;
  forEachInCircle(spectrum, [&](float, int x, int y) { scenePower += 2 * std::pow(x * x + y * y, -falloff); });
  const double scale = deviation * size * size / std::sqrt(scenePower);
  const double rounding = size / std::sqrt(12.0);
  forEachInCircle(spectrum, [&](float& value, int x, int y) {
    const double radius = std::sqrt(x * x + y * y);
    const double blur = sinc(length * x / size) * jinc(2 * pi * diskRadius * radius / size);
    value = static_cast<float>(std::log(std::hypot(scale * std::pow(radius, -falloff) * blur, rounding)));
  });
  // The error in direction past which the length can no longer be found.
  const double tolerance = std::atan(1 / shortest);
  std::vector<double> merits(count);
  for (int i = 0; i < count; ++i) {
    const double width = 2 * i + 1;
    const double margin = directionScore(spectrum, 0, width) - directionScore(spectrum, tolerance, width);
    merits[i] = margin * bandSum(spectrum, pi / 2, width);
  }
  return merits;
}

}  // namespace

Plane<float> logSpectrum(PlaneView<const float> power, std::optional<double> floor) {
  double least = floor.value_or(INFINITY);
  if (!floor) forEachPlace(power, [&](float value, int, int) { least = std::min(least, value / std::exp(1)); });
  Plane<float> logs(power.width, power.height);
  mapPlanes(
      Context(), logs, [=](float value) { return value > least ? std::log(value / least) : 0; }, power);
  return logs;
}

std::vector<double> directionScores(PlaneView<const float> spectrum, double width) {
  std::vector<double> scores(180);
  for (int degrees = 0; degrees < 180; ++degrees) scores[degrees] = directionScore(spectrum, degrees * pi / 180, width);
  return scores;
}

BlurGuess matchStripes(PlaneView<const float> spectrum, const std::vector<double>& angles, double shortest,
                       double longest, const Context& context) {
  const int size = spectrum.height;
  const Plane<double> patterns(size + 1, 1 + static_cast<int>(std::max(0.0, longest - shortest) / lengthStep));
  forEachPlace(patterns, [&](double& value, int stripe, int step) {
    value = std::log(std::abs(sinc((shortest + step * lengthStep) * stripe / (2 * size))) + patternFloor);
  });
  std::vector<double> all(angles.size() * patterns.height);
  context.forEach(angles.size(),
                  [&](size_t i) { correlate(spectrum, angles[i], patterns, &all[i * patterns.height]); });
  const auto best = static_cast<int>(std::max_element(all.begin(), all.end()) - all.begin());
  return {BlurFamily::motion, shortest + best % patterns.height * lengthStep, angles.at(best / patterns.height)};
}

std::vector<std::vector<double>> templateMerits(int size, double shortest, double falloff, double deviation,
                                                const std::vector<double>& lengths, int count, const Context& context) {
  std::vector<std::vector<double>> merits(lengths.size());
  context.forEach(lengths.size(),
                  [&](size_t i) { merits[i] = meritsAt(size, shortest, falloff, deviation, lengths[i], count); });
  return merits;
}

}  // namespace deblur
