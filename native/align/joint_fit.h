#pragma once

#include "align/bins.h"
#include "align/warped_frame.h"
#include "blind/shake/kernel_step.h"

namespace deblur {

// The rounds of one window's fit.
struct JointCourse {
  int rounds = 0;
  // The highest frequency that counts, in cycles per pixel. From a low start the kernels grow from their outlines to
  // their detail. All at once, they settle with a ripple in common, which the scene then has in reverse.
  Ramp band;
};

struct JointSettings {
  JointCourse first;         // for a window that starts from nothing
  JointCourse later;         // for one that starts from its neighbours' kernels
  float startingSpread = 0;  // the deviation of the Gaussian that kernels start as
  int descentSteps = 0;
  float momentum = 0;    // from one round to the next
  float softness = 0;    // a photograph's power falls as 1 / (L·(1 + softness·L)²), where L is the Laplacian's
  float adaptsFrom = 0;  // the band from which the scene's own power is fitted
  float modelError = 0;  // as a share of the scene's power
  float pull = 0;        // of the neighbours' kernels, as a share of the weight of the first window's data
  KernelPrior prior;
};

// What one window says of each frame.
struct WindowKernels {
  std::vector<Plane<float>> kernels;
  std::vector<float> weights;  // one over its variance against a typical frame's
  float information = 0;       // the weight of the window's data for a tap
  // These are deviations of white noise on the stored values: as strong as a frame's own at middle frequencies, and as
  // all that is unexplained at low ones too.
  float noise = 0;
  float misfit = 0;
  float noiseShare = 0;  // of the frames' power at middle frequencies
};

// Finds one scene X and a kernel Kᵢ for each frame in a window of their luminance, by expectation and maximisation
// under Yᵢ = Kᵢ·X + noise, with a Gaussian scene of power S (after Šroubek and Milanfar, "Robust multichannel blind
// deconvolution via fast alternating minimization"):
//
//   X = Σ wᵢ·K̄ᵢ·Yᵢ / D       C = σ² / D       D = Σ wᵢ·|Kᵢ|² + σ² / S
//   Kᵢ′ = the kernel with the least Σ P·(|Yᵢ − Kᵢ·X|² + |Kᵢ|²·C), and its prior
//
// S and σ² are fitted too. P is 1 / (σ² + modelError·|X|²) within the band, so that long edges do not outvote the rest.
// Only gradients are data, and where one is not known it is taken from Kᵢ·X. So neither the window's edge nor a hole is
// a feature.
//
// Without a `start`, the scene starts as the frames' fusion. With one, the kernels are drawn to it by `stiffness`.
WindowKernels fitJointly(const std::vector<WarpedFrame>& frames, Rect window, int reach, const JointSettings& settings,
                         const std::vector<Plane<float>>& start, float stiffness, const Context& context);

// A frame's kernels at the nodes of a grid, one under another, and its weight at each.
struct FrameKernels {
  Plane<double> taps;
  std::vector<float> weights;
};

struct BurstKernels {
  std::vector<FrameKernels> frames;
  std::vector<float> information;  // at each node
  std::vector<float> noises;
  std::vector<float> misfits;
  std::vector<float> noiseShares;
};

struct NodeGrid {
  Rect area;
  int columns = 1;
  int rows = 1;
  int windowSide = 0;  // of the data that a node is fitted on
  int first = 0;       // the node that has most detail

  void check() const {
    require(columns > 0 && rows > 0 && windowSide > 0 && first >= 0 && first < columns * rows,
            "a grid must have nodes");
  }
};

// That fit about each node. It spreads from the first, always to the node whose neighbours know most. So all share one
// idea of what is scene and what is blur, and a node without detail has its neighbours' kernels.
DEBLUR_OPERATION BurstKernels fitKernels(const std::vector<WarpedFrame>& frames, NodeGrid grid, int reach,
                                         const JointSettings& settings, const Context& context);

}  // namespace deblur
