#pragma once

#include <vector>

namespace deblur {

enum class BlurModel { none, motion, defocus, gaussian };

// The logarithm of a blur's power transfer |H|², as a windowed spectrum shows it, along the motion or along a radius.
// `size` is the length, the radius or sigma. Entry i is at i / (stepsPerBin · tile) cycles per pixel, up to past 1/2.
// `fill` is the share of the mean level around them that fills the zeros, for no real blur is quite its model.
std::vector<float> logTransfer(BlurModel model, double size, int tile, double fill);

constexpr int stepsPerBin = 4;

// 2·J₁(x) / x, the transfer of a disk at x = 2π · radius · frequency.
double jinc(double x);

}  // namespace deblur
