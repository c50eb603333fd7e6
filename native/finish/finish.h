#pragma once

// A network that finishes a restored photograph, the clues that it is given, and the check on what it makes.

#include "nn/unet.h"
#include "restore/problem.h"

namespace deblur {

// A part of one colour through `encoding`. A grey picture has three alike, and past the frame it is mirrored.
inline Plane<float> readSeen(const ImageView& image, int colour, double unit, Tone encoding, Rect area) {
  Plane<float> plane(area.width, area.height);
  readChannel<float>(image, std::min(colour, image.colours() - 1), area.left, area.top, Boundary::reflect, unit, plane);
  toStored(encoding, plane, Context());
  return plane;
}

// A capture and its blur, whose picture is read in shares of white, and what was restored of it.
struct Restoration {
  Problem problem;
  ImageView restored;
  // The curve that brings the samples to what the eye sees. It is linear unless they are light.
  Tone encoding = {};

  void check() const {
    OutputImage{restored}.requireLike(problem.image());
    require(problem.picture.depth() == 1, "a photograph must be flat");
  }

  // A part of one colour of a picture like `restored`, as the eye sees it, and the way back.
  Plane<float> seen(const ImageView& scene, int colour, Rect area) const {
    return readSeen(scene, colour, problem.picture.unit / problem.gain, encoding, area);
  }
  void write(PlaneView<float> seen, const ImageView& scene, int colour, Rect area) const {
    toLight(encoding, seen, Context());
    writeSamples(problem, seen, scene, colour, area.left, area.top);
  }
};

// What the network cannot know of the blur H, as planes of luma. With r = capture − H·restored, in what the eye sees:
//
//   0  r, which shows the noise, and where the blur is wrong
//   1  (HᵀH + λ)⁻¹ Hᵀr, a Wiener step on it
//   2  λ (HᵀH + λ)⁻¹ (I − HᵀH) restored: the part of it that the blur hides, where a wrong kernel rings
//   3  the same under a larger λ
//   4  how much of a pixel's light came from inside the frame, less 1
//
// λ is a share of the mean of |H|², as a kernel's errors are. The byte 128 + 127·q stands for q·|q| / 2.
constexpr int clueCount = 5;

// `clues` are planes of the picture's size, one under another. `focus` is that mean of |H|².
DEBLUR_OPERATION void readClues(const Restoration& restoration, double focus, PlaneView<uint8_t> clues,
                                const Context& context);

// Writes the restoration with the network's correction. `conditions` are three inputs that hold everywhere.
// training/network.py is the same in PyTorch.
DEBLUR_OPERATION void runFinisher(const Restoration& restoration, const std::vector<LayerWeights>& layers,
                                  const std::vector<float>& conditions, PlaneView<const uint8_t> clues,
                                  const Tiles& tiles, const OutputImage& finished, const Context& context);

// How a finished picture is held to its capture. Blurred again, it should leave the misfit that the restoration left.
struct Tolerance {
  // First comes a Wiener step towards that, with the network's picture as its prior. Its λ is `damping`, and more at
  // high frequencies. Where the
  // misfit has changed by much more than `outlier`, as in a lamp's halo, the kernel was wrong and the step is not
  // taken.
  double damping = 1;
  float outlier = 1;
  // Then, over a few pixels, the misfit's root mean square may have grown by `factor`, or to `floor`. Past that the
  // picture goes back towards the restoration.
  float factor = 1;
  float floor = 0;
};

DEBLUR_OPERATION void holdToCapture(const Restoration& restoration, const ImageView& finished, Tolerance tolerance,
                                    const OutputImage& result, const Context& context);

}  // namespace deblur
