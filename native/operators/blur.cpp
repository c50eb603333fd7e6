#include "operators/blur.h"

#include "operators/uniform_blur.h"
#include "operators/varying_blur.h"

namespace deblur {

template <class T>
std::unique_ptr<Blur<T>> makeBlur(const KernelField& field, const Window& window, const Context& context) {
  if (!field.isUniform()) return std::make_unique<VaryingBlur<T>>(field, window, context);
  return std::make_unique<UniformBlur<T>>(field.kernel(0, 0), window.area.width, window.area.height, context);
}

template std::unique_ptr<Blur<float>> makeBlur(const KernelField&, const Window&, const Context&);
template std::unique_ptr<Blur<double>> makeBlur(const KernelField&, const Window&, const Context&);

}  // namespace deblur
