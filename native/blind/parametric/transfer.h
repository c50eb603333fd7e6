#pragma once

#include <vector>

namespace deblur {

enum class BlurModel { none, motion, defocus, gaussian };

// The logarithm of a blur's power transfer |H|², as a windowed spectrum shows it, along the motion or along a radius.
// Entry i is at i / (stepsPerBin · tile) cycles per pixel, up to past 1/2.
struct Transfer {
  std::vector<float> logPower;
  std::vector<float> byLogFill;  // its derivative
};

// `size` is the length, the radius or sigma. No real blur is quite its model, so the zeros fill towards the mean level
// around them, the later ones more: `fill` is the odds of that level against the exact transfer, near the origin.
Transfer transferOf(BlurModel model, double size, double fill, int tile);

constexpr int stepsPerBin = 4;

// 2·J₁(x) / x, the transfer of a disk at x = 2π · radius · frequency.
double jinc(double x);

}  // namespace deblur
