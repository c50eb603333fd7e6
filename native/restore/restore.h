#pragma once

// The operations on a picture whose blur is known.

#include "restore/problem.h"
#include "solvers/richardson_lucy.h"
#include "solvers/schedule.h"

namespace deblur {

// Blurs the colour channels, in double precision if the samples are.
DEBLUR_OPERATION void convolve(const Picture& picture, const KernelField& field, Boundary boundary, const Tiles& tiles,
                               const OutputImage& result, const Context& context);

// ADMM with total variation and a patch denoiser.
// With `lampNoise`, a tile that has clipped samples has its lamps set apart; see LampSplit.
DEBLUR_OPERATION void restoreByAdmm(const Problem& problem, const Schedule& schedule, std::optional<float> lampNoise,
                                    Restraints restraints, const OutputImage& result, const Context& context);

// The mean colour of a region as that ADMM is given it, without the glare of lamps. Nothing if it has none.
DEBLUR_OPERATION Plane<float> readWithoutGlare(const Problem& problem, Rect region, float lampNoise,
                                               const Context& context);

// Finds what no blurred scene could have made, such as a time stamp, in the picture's luma. Some of it has the
// sharpness `least`, and all of it `faintest`. `kept` becomes 255 on such marks and falls to 0 around them. `trusted`
// becomes 1 where a pixel is visible and clear of them. Neither is written unless there are any, which it returns.
DEBLUR_OPERATION bool findMarks(const Problem& problem, float least, float faintest, PlaneView<uint8_t> kept,
                                PlaneView<uint8_t> trusted, const Context& context);

DEBLUR_OPERATION void restoreByLucy(const Problem& problem, LucySettings settings, int steps, const OutputImage& result,
                                    const Context& context);

// The number of Richardson–Lucy steps after which a step fits more noise than scene in `probe`, for every tile.
DEBLUR_OPERATION int countLucySteps(const Problem& problem, LucySettings settings, Rect probe, double noise,
                                    int mostSteps, const Context& context);

struct WienerFilter {
  std::vector<double> noiseToSignal;  // 1/SNR at even steps of radial frequency from 0 to √½; one value if constant
  double cutoff = 1;
};

// The textbook filter, on the whole picture at once. The result may be the picture itself.
DEBLUR_OPERATION void periodicWiener(const Problem& problem, const WienerFilter& filter, const OutputImage& result,
                                     const Context& context);

// First continues the data past the frame, and under hidden or clipped pixels, with what the blur makes likely there.
DEBLUR_OPERATION void wiener(const Problem& problem, const WienerFilter& filter, const OutputImage& result,
                             const Context& context);

// Solves H·x = b exactly for each colour channel. Returns false if a solution was not found.
DEBLUR_OPERATION bool solveDirect(const Picture& picture, const KernelField& field, Boundary boundary,
                                  const OutputImage& result, const Context& context);

// By how much that amplifies white noise, against what the kernels' own gain would; or infinity if it fails.
DEBLUR_OPERATION double directAmplification(const KernelField& field, int width, int height, Boundary boundary,
                                            const Context& context);

// The mean |H|² of the kernels as a power spectrum of this size shows it: spread by the window of its tiles.
DEBLUR_OPERATION Plane<float> windowedTransfer(const std::vector<PlaneView<const double>>& kernels, int size,
                                               const Context& context);

// How badly noise of each variance explains a spectrum from frequency `lowest` to `highest`, given that `transfer`.
// All zeros if the picture is too small to tell.
DEBLUR_OPERATION std::vector<double> fitNoise(PlaneView<const float> power, PlaneView<const float> transfer,
                                              double lowest, double highest, const std::vector<double>& variances,
                                              const Context& context);

}  // namespace deblur
