#pragma once

#include <optional>

#include "image/tone.h"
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

// Another solver, and then the restraints.
class Restrained final : public Solver {
 public:
  // `size` is the kernel's, in pixels.
  Restrained(std::unique_ptr<Solver> inner, const Observation& observation, int size, Tone tone, Restraints restraints)
      : inner_(std::move(inner)), observation_(observation), size_(size), tone_(tone), restraints_(restraints) {}

  void step(const Context& context) override { inner_->step(context); }
  Channels finish(const Context& context) override;

 private:
  void raiseHalos(const Channels& scene, const Context& context) const;
  void tieColour(const Channels& scene, const Context& context) const;

  std::unique_ptr<Solver> inner_;
  const Observation& observation_;
  int size_;
  Tone tone_;
  Restraints restraints_;
};

}  // namespace deblur
