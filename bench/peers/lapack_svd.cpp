// lapack_svd dgejsv|dgesdd SIZE: for each line read, decomposes a random matrix with both sets of vectors, and prints
// the milliseconds.
#include <lapacke.h>

#include <chrono>
#include <iostream>
#include <random>
#include <string>
#include <vector>

int main(int /*count*/, char** words) {
  const bool jacobi = std::string(words[1]) == "dgejsv";
  const int n = std::stoi(words[2]);
  std::mt19937 generator(1);
  std::uniform_real_distribution<double> uniform(-0.5, 0.5);
  std::vector<double> matrix(static_cast<size_t>(n) * n);
  for (double& value : matrix) value = uniform(generator);
  std::vector<double> u(matrix.size());
  std::vector<double> v(matrix.size());
  std::vector<double> s(n);
  for (std::string line; std::getline(std::cin, line);) {
    std::vector<double> a = matrix;
    double statistics[7];
    lapack_int counts[3];
    const auto start = std::chrono::steady_clock::now();
    const lapack_int status =
        jacobi ? LAPACKE_dgejsv(LAPACK_COL_MAJOR, 'C', 'U', 'V', 'R', 'N', 'N', n, n, a.data(), n, s.data(), u.data(),
                                n, v.data(), n, statistics, counts)
               : LAPACKE_dgesdd(LAPACK_COL_MAJOR, 'S', n, n, a.data(), n, s.data(), u.data(), n, v.data(), n);
    if (status != 0) return 1;
    std::cout << std::chrono::duration<double, std::milli>(std::chrono::steady_clock::now() - start).count()
              << std::endl;
  }
}
