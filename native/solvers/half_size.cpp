#include "solvers/half_size.h"

#include "fft/plan.h"
#include "image/halve.h"
#include "image/resample.h"

namespace deblur {
namespace {

Window halvedWindow(Window window) {
  const Rect area = window.area;
  window.area = {area.left / 2, area.top / 2, fastLength(area.width / 2, 16), fastLength((area.height + 1) / 2, 2)};
  window.frameWidth = (window.frameWidth + 1) / 2;
  window.frameHeight = (window.frameHeight + 1) / 2;
  return window;
}

// With the reach of the cubic that shrinks it.
int halvedSide(int side) { return 2 * ((side / 2 + 3) / 2) + 1; }

}  // namespace

HalfSize::HalfSize(const Observation& whole, const KernelField& field, const Context& context) : field_(field) {
  require(!whole.isBound(), "a bound frame cannot be halved");
  observation_.window = halvedWindow(whole.window);
  observation_.channels = halved(whole.channels, context);
  observation_.glare = halved(whole.glare, context);
  observation_.clip = whole.clip;
  observation_.typicalLight = whole.typicalLight;
  // A weight is one over a variance, and it is those that add.
  const auto harmonicMean = [](float a, float b) { return 2 * a * b / (a + b + 1e-20F); };
  observation_.weight = Plane<float>(observation_.width(), observation_.height());
  joinFours(whole.weight, observation_.weight, harmonicMean, context);

  const int width = field_.width = halvedSide(field.width);
  const int height = field_.height = halvedSide(field.height);
  const int nodes = field.nodes();
  taps_.resize(static_cast<size_t>(width) * height * nodes);
  field_.data = {taps_.data(), taps_.size()};
  const PlaneView<double> kernels{taps_.data(), width, height * nodes, width};
  for (int node = 0; node < nodes; ++node) {
    context.check();
    resizePlane<double>(field.kernel(node), Boundary::zero, field.width / 2 - (width - 1),
                        field.height / 2 - (height - 1), 2, false, kernels.slice(node, nodes), Context());
  }
  for (double& tap : taps_) tap *= 4;
  blur_ = makeBlur<float>(field_, observation_.window, context);
}

Channels HalfSize::halved(const Channels& whole, const Context& context) const {
  Channels half = makeChannels(whole.size(), observation_.width(), observation_.height());
  for (size_t c = 0; c < whole.size(); ++c) halve(whole[c], half[c], context);
  return half;
}

}  // namespace deblur
