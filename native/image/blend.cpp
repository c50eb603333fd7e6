#include "image/blend.h"

#include <type_traits>

namespace deblur {

void blend(const ImageView& original, double share, const ImageView& result, const Context& context) {
  const size_t rowLength = static_cast<size_t>(result.width) * result.channels;
  withSamples(result, [&](auto* to) {
    using Sample = std::decay_t<decltype(*to)>;
    const auto* from = static_cast<const Sample*>(original.data);
    constexpr double rounding = std::is_integral_v<Sample> ? 0.5 : 0;
    context.forRows(result.width, result.height, [&](int begin, int end) {
      for (size_t i = begin * rowLength; i < end * rowLength; ++i) {
        if (to[i] != from[i]) to[i] = static_cast<Sample>((1 - share) * from[i] + share * to[i] + rounding);
      }
    });
  });
}

}  // namespace deblur
