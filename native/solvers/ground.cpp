#include "solvers/ground.h"

#include "image/arithmetic.h"
#include "image/morphology.h"

namespace deblur {

Channels AboveGround::finish(const Context& context) {
  Channels scene = inner_->finish(context);
  inner_.reset();
  const Channels grounds = copyOf(observation_.channels);
  const Plane<float> errors(observation_.width(), observation_.height());
  const auto highest = [&](float error, float data, float ground) { return std::max(error, share_ * (data - ground)); };
  for (size_t c = 0; c < scene.size(); ++c) {
    boxMean(grounds[c], 1, context);
    erode(grounds[c], size_ / 4, context);
    for (int pass = 0; pass < 2; ++pass) boxMean(grounds[c], size_ / 8, context);
    mapPlanes(context, errors, highest, errors, observation_.channels[c], grounds[c]);
  }
  dilate(errors, size_ / 2, context);
  boxMean(errors, size_ / 3, context);
  const auto raised = [](float light, float ground, float error) {
    const float fall = std::max(ground - light, 0.0F);
    return light + fall * error * error / (fall * fall + error * error + 1e-20F);
  };
  for (size_t c = 0; c < scene.size(); ++c) mapPlanes(context, scene[c], raised, scene[c], grounds[c], errors);
  return scene;
}

}  // namespace deblur
