// Times a real round trip through FFTW's interface, which MKL also has. Arguments: batch, rows, columns, float or
// double, round trips for each timing.
#include <fftw3.h>

#include <chrono>
#include <iostream>
#include <random>
#include <string>
#include <vector>

template <class Real, class Complex, class Forward, class Inverse, class Execute>
void serve(int batch, int rows, int columns, int repeats, Forward planForward, Inverse planInverse, Execute execute) {
  const int size = rows * columns;
  const int bins = rows * (columns / 2 + 1);
  const size_t count = static_cast<size_t>(batch) * size;
  auto* signal = static_cast<Real*>(fftw_malloc(count * sizeof(Real)));
  auto* back = static_cast<Real*>(fftw_malloc(count * sizeof(Real)));
  auto* spectrum = static_cast<Complex*>(fftw_malloc(sizeof(Complex) * batch * bins));
  const std::vector<int> shape = rows > 1 ? std::vector{rows, columns} : std::vector{columns};
  const auto rank = static_cast<int>(shape.size());
  const auto forward =
      planForward(rank, shape.data(), batch, signal, nullptr, 1, size, spectrum, nullptr, 1, bins, FFTW_MEASURE);
  const auto inverse =
      planInverse(rank, shape.data(), batch, spectrum, nullptr, 1, bins, back, nullptr, 1, size, FFTW_MEASURE);
  if (forward == nullptr || inverse == nullptr) return;
  std::mt19937 generator(1);
  for (size_t i = 0; i < count; ++i) signal[i] = static_cast<Real>(generator() % 1000) / 1000;
  for (std::string line; std::getline(std::cin, line);) {
    const auto start = std::chrono::steady_clock::now();
    for (int i = 0; i < repeats; ++i) {
      execute(forward);
      execute(inverse);
    }
    std::cout << std::chrono::duration<double, std::milli>(std::chrono::steady_clock::now() - start).count()
              << std::endl;
  }
}

int main(int count, char** arguments) {
  if (count != 6) return 2;
  const int batch = std::stoi(arguments[1]);
  const int rows = std::stoi(arguments[2]);
  const int columns = std::stoi(arguments[3]);
  const int repeats = std::stoi(arguments[5]);
  if (std::string(arguments[4]) == "float") {
    serve<float, fftwf_complex>(batch, rows, columns, repeats, fftwf_plan_many_dft_r2c, fftwf_plan_many_dft_c2r,
                                fftwf_execute);
  } else {
    serve<double, fftw_complex>(batch, rows, columns, repeats, fftw_plan_many_dft_r2c, fftw_plan_many_dft_c2r,
                                fftw_execute);
  }
}
