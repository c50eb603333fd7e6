#include "blind/parametric/band_template.h"

#include <cmath>

#include "blind/parametric/transfer.h"
#include "fft/fourier2d.h"

namespace deblur {
namespace {

constexpr double pi = 3.14159265358979323846;

// The standard deviation of the model's scene, in levels of 8 bits: that of a well exposed photograph.
constexpr double sceneDeviation = 50;

// Noise fills the zeros of a measured spectrum, so those of the pattern stop at this amplitude.
constexpr double patternFloor = 0.02;
constexpr double lengthStep = 0.25;

double sinc(double x) { return x == 0 ? 1 : std::sin(pi * x) / (pi * x); }

// Calls visit(column, up, row) for each frequency inside the Nyquist circle, once for it and its mirror image.
template <class Visit>
void forEachInCircle(int size, const Visit& visit) {
  const int half = size / 2;
  for (int up = 1 - half; up < half; ++up) {
    for (int column = up > 0 ? 0 : 1; column * column + up * up < half * half; ++column) {
      visit(column, up, up > 0 ? size - up : -up);
    }
  }
}

// At a scale that leaves room to add and subtract any finite samples.
Plane<double> middleGrey(const ImageView& image, int size) {
  Plane<double> grey(size, size);
  Plane<double> colour(size, size);
  for (int channel = 0; channel < (image.channels < 3 ? 1 : 3); ++channel) {
    readChannel<double>(image, channel, (image.width - size) / 2, (image.height - size) / 2, Boundary::reflect, 8,
                        colour);
    for (int y = 0; y < size; ++y) {
      for (int x = 0; x < size; ++x) grey.at(x, y) += colour.at(x, y);
    }
  }
  return grey;
}

}  // namespace

void logAmplitude(const ImageView& image, PlaneView<float> spectrum, const Context& context) {
  const int size = spectrum.height;
  const Plane<double> square = middleGrey(image, size);
  double mean = 0;
  double least = square.at(0, 0);
  double most = least;
  for (int y = 0; y < size; ++y) {
    for (int x = 0; x < size; ++x) {
      mean += square.at(x, y) / size / size;
      least = std::min(least, square.at(x, y));
      most = std::max(most, square.at(x, y));
    }
  }

  const double scale = most - least > 1e-300 ? 255 / (most - least) : 0;
  std::vector<double> window(size);
  for (int i = 0; i < size; ++i) window[i] = std::pow(std::sin(pi * (i + 0.5) / size), 2);
  Plane<float> windowed(size, size);
  for (int y = 0; y < size; ++y) {
    for (int x = 0; x < size; ++x) {
      windowed.at(x, y) = static_cast<float>((square.at(x, y) - mean) * scale * window[x] * window[y]);
    }
  }
  const Fourier2d<float> fourier(size, size);
  Spectrum<float> parts = fourier.makeSpectrum();
  fourier.forward(windowed, parts, context.serial());
  fourier.forEachBin([&](int column, int row, size_t index) {
    const float amplitude = std::hypot(parts.data()[index], parts.data()[index + fourier.lanes()]);
    spectrum.at(column, row) = std::log(std::max(amplitude, 1.0F));
  });
}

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

StripePatterns::StripePatterns(int size, double shortest, double longest)
    : shortest_(shortest), patterns_(size + 1, 1 + static_cast<int>(std::max(0.0, longest - shortest) / lengthStep)) {
  for (int step = 0; step < patterns_.height; ++step) {
    for (int stripe = 0; stripe <= size; ++stripe) {
      const double transfer = sinc((shortest + step * lengthStep) * stripe / (2 * size));
      patterns_.at(stripe, step) = static_cast<float>(std::log(std::abs(transfer) + patternFloor));
    }
  }
}

LengthMatch StripePatterns::match(PlaneView<const float> spectrum, double angle) const {
  // The pattern is constant along each stripe, so the sums of the stripes hold all that the correlation needs.
  const int size = spectrum.height;
  std::vector<double> sums(size + 1);
  std::vector<double> counts(size + 1);
  const double alongX = 2 * std::cos(angle);
  const double alongY = 2 * std::sin(angle);
  double count = 0;
  double sum = 0;
  double squares = 0;
  forEachInCircle(size, [&](int column, int up, int row) {
    const double value = spectrum.at(column, row);
    const auto stripe = static_cast<size_t>(std::lround(std::abs(column * alongX + up * alongY)));
    sums[stripe] += value;
    ++counts[stripe];
    ++count;
    sum += value;
    squares += value * value;
  });
  LengthMatch best{shortest_, -1};
  for (int step = 0; step < patterns_.height; ++step) {
    double patternSum = 0;
    double patternSquares = 0;
    double products = 0;
    for (int stripe = 0; stripe <= size; ++stripe) {
      const double pattern = patterns_.at(stripe, step);
      patternSum += counts[stripe] * pattern;
      patternSquares += counts[stripe] * pattern * pattern;
      products += sums[stripe] * pattern;
    }
    const double spread = (squares - sum * sum / count) * (patternSquares - patternSum * patternSum / count);
    const double correlation = spread > 0 ? (products - sum * patternSum / count) / std::sqrt(spread) : 0;
    if (correlation > best.correlation) best = {shortest_ + step * lengthStep, correlation};
  }
  return best;
}

std::vector<double> templateMerits(const TemplateModel& model, double length, int count) {
  const int size = model.size;
  // Equations 11 and 12: the disk's first dark ring lies on the first stripe of the shortest motion.
  const double diskRadius = 0.61 * model.shortest;
  double scenePower = 0;
  forEachInCircle(size, [&](int x, int y, int) { scenePower += 2 * std::pow(x * x + y * y, -model.falloff); });
  const double scale = sceneDeviation * size * size / std::sqrt(scenePower);
  const double rounding = size / std::sqrt(12.0);
  Plane<float> spectrum(size / 2 + 1, size);
  forEachInCircle(size, [&](int x, int y, int row) {
    const double radius = std::sqrt(x * x + y * y);
    const double blur = sinc(length * x / size) * jinc(2 * pi * diskRadius * radius / size);
    spectrum.at(x, row) =
        static_cast<float>(std::log(std::hypot(scale * std::pow(radius, -model.falloff) * blur, rounding)));
  });
  // The error in direction past which the length can no longer be found.
  const double tolerance = std::atan(1 / model.shortest);
  std::vector<double> merits(count);
  for (int i = 0; i < count; ++i) {
    const double width = 2 * i + 1;
    const double margin = directionScore(spectrum, 0, width) - directionScore(spectrum, tolerance, width);
    merits[i] = margin * bandSum(spectrum, pi / 2, width);
  }
  return merits;
}

}  // namespace deblur
