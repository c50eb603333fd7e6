#pragma once

#include "solvers/solver.h"

namespace deblur {

// What a photograph's restoration is not believed to show, since its kernel and its camera are not known exactly.
struct Restraints {
  // A kernel throws halos around each light, and its dark ones go down to black. So a fall below the background is
  // believed only as far as it is larger than the error that the lights nearby can make:
  //
  //   background = the least of the data nearby       fall = max(background − x, 0)
  //   error = haloShare·(the most that the data stands above that)
  //   x′ = x + fall·error² / (fall² + error²)
  float haloShare = 0;
  // A JPEG holds no fine colour, and restoring it makes speckle and rainbow ripples. So the colour changes only in
  // step with the luma Y, by a factor that is fitted around each pixel, as the picture is stored:
  //
  //   C′ = the data's C + ΔY·⟨ΔC·ΔY⟩ / (⟨ΔY²⟩ + ε²)
  bool tiedColour = false;
};

// In light. `size` is the kernel's, in pixels.
void raiseHalos(const Channels& scene, const Channels& data, int size, float haloShare, const Context& context);

// As the picture is stored.
void tieColour(const Channels& scene, Channels data, float clip, const Context& context);

}  // namespace deblur
