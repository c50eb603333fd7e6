// Times a real 2-D round trip in FFTW. Arguments: rows, columns, float or double, round trips for each timing.
#include <fftw3.h>

#include <chrono>
#include <iostream>
#include <random>
#include <string>

template <class Real, class Complex, class Forward, class Inverse, class Execute>
void serve(int rows, int columns, int repeats, Forward planForward, Inverse planInverse, Execute execute) {
  const size_t count = static_cast<size_t>(rows) * columns;
  auto* signal = static_cast<Real*>(fftw_malloc(count * sizeof(Real)));
  auto* back = static_cast<Real*>(fftw_malloc(count * sizeof(Real)));
  auto* spectrum = static_cast<Complex*>(fftw_malloc(sizeof(Complex) * rows * (columns / 2 + 1)));
  const auto forward = planForward(rows, columns, signal, spectrum, FFTW_MEASURE);
  const auto inverse = planInverse(rows, columns, spectrum, back, FFTW_MEASURE);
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
  if (count != 5) return 2;
  const int rows = std::stoi(arguments[1]);
  const int columns = std::stoi(arguments[2]);
  const int repeats = std::stoi(arguments[4]);
  if (std::string(arguments[3]) == "float") {
    serve<float, fftwf_complex>(rows, columns, repeats, fftwf_plan_dft_r2c_2d, fftwf_plan_dft_c2r_2d, fftwf_execute);
  } else {
    serve<double, fftw_complex>(rows, columns, repeats, fftw_plan_dft_r2c_2d, fftw_plan_dft_c2r_2d, fftw_execute);
  }
}
