#include "survey/sparsity.h"

#include <cmath>

namespace deblur {

double gradientEvenness(PlaneView<const float> grey, int step, const Context& context) {
  const int margin = std::min(grey.width, grey.height) / 16;
  double sum = 0;
  double squares = 0;
  double count = 0;
  for (int y = margin; y + step < grey.height - margin; ++y) {
    context.check();
    for (int x = margin; x + step < grey.width - margin; ++x) {
      const double across = grey.at(x + step, y) - grey.at(x, y);
      const double down = grey.at(x, y + step) - grey.at(x, y);
      const double square = across * across + down * down;
      sum += std::sqrt(square);
      squares += square;
      ++count;
    }
  }
  return squares > 0 ? sum / std::sqrt(squares * count) : 1;
}

}  // namespace deblur
