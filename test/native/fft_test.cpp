#include <complex>

#include "check.h"
#include "fft/fourier.h"

using namespace deblur;

namespace {

using Exact = std::complex<double>;

// The direct sum along one axis, for `lines` lines that are `lineStep` apart.
void directSum(std::vector<Exact>& values, int length, size_t step, int lines, size_t lineStep) {
  std::vector<Exact> roots(length);
  for (int k = 0; k < length; ++k) roots[k] = std::polar(1.0, -6.283185307179586477 * k / length);
  const std::vector<Exact> source = values;
  for (int line = 0; line < lines; ++line) {
    for (int k = 0; k < length; ++k) {
      Exact sum = 0;
      for (int j = 0; j < length; ++j) sum += source[line * lineStep + j * step] * roots[j * k % length];
      values[line * lineStep + k * step] = sum;
    }
  }
}

template <class A, class B>
double relativeError(const std::vector<A>& actual, const std::vector<B>& expected) {
  double error = 0;
  double norm = 0;
  for (size_t i = 0; i < expected.size(); ++i) {
    error += std::pow(static_cast<double>(actual[i]) - expected[i], 2);
    norm += std::pow(expected[i], 2);
  }
  return std::sqrt(error / norm);
}

template <class T>
void checkShape(Domain domain, int rows, int columns, double bound) {
  const bool real = domain == Domain::real;
  const size_t count = static_cast<size_t>(rows) * columns;
  std::vector<T> signal = test::randomValues<T>(real ? count : 2 * count, rows + columns);
  std::vector<Exact> exact(count);
  for (size_t i = 0; i < count; ++i) exact[i] = real ? Exact(signal[i]) : Exact(signal[2 * i], signal[2 * i + 1]);
  directSum(exact, columns, 1, rows, columns);
  directSum(exact, rows, columns, columns, 1);
  std::vector<double> expected;
  for (size_t i = 0; i < count; ++i) {
    if (!real || static_cast<int>(i % columns) <= columns / 2)
      expected.insert(expected.end(), {exact[i].real(), exact[i].imag()});
  }

  std::vector<T> spectrum(expected.size());
  std::vector<T> back(signal.size());
  const auto samplesOf = [](std::vector<T>& values) {
    return OutputSamples{{values.data(), sampleTypeOf<T>, values.size()}};
  };
  transform(domain, Direction::forward, 1, 1, rows, columns, samplesOf(signal), samplesOf(spectrum), Context(2));
  transform(domain, Direction::inverse, 1, 1, rows, columns, samplesOf(spectrum), samplesOf(back), Context(2));
  CHECK_BELOW(relativeError(spectrum, expected), bound);
  CHECK_BELOW(relativeError(back, signal), bound);
}

void checkShape(int rows, int columns) {
  for (const Domain domain : {Domain::real, Domain::complex}) {
    checkShape<float>(domain, rows, columns, 2e-6);
    checkShape<double>(domain, rows, columns, 1e-14);
  }
}

}  // namespace

TEST(fftMatchesTheDirectSumAtEverySmallLength) {
  for (int length = 1; length <= 60; ++length) {
    checkShape(1, length);
    checkShape(5, length);
    checkShape(length, 6);
  }
}

TEST(fftMatchesTheDirectSumOnLargeAndPrimeShapes) {
  checkShape(67, 106);
  checkShape(48, 131);
  checkShape(4, 720);
  checkShape(512, 4);
  checkShape(1, 1009);
}

TEST(aFoldedLineMatchesTheDirectSum) {
  // Powers of two, a last group that overlaps, and a fold whose length is a large prime.
  for (const int length : {64, 128, 256, 512, 2048, 32 * 17, 32 * 45, 32 * 53}) checkShape(1, length);
}

TEST(kernelSpectrumPutsTheOriginAtTheCentre) {
  const Fourier<double> fourier(20, 7);
  for (const int height : {1, 4, 7}) {
    const Plane<double> kernel = test::randomPlane<double>(5, height, 3);
    Spectrum<double> spectrum = fourier.kernelSpectrum(kernel, Context());
    Plane<double> wrapped(20, 7);
    fourier.inverse(spectrum, wrapped, Context());
    for (int y = 0; y < height; ++y) {
      for (int x = 0; x < 5; ++x) wrapped.at((x + 18) % 20, (y - height / 2 + 7) % 7) -= kernel.at(x, y);
    }
    for (int i = 0; i < 140; ++i) CHECK_BELOW(std::abs(wrapped.at(i % 20, i / 20)), 1e-14);
  }
}
