"""What the network is to make of a patch: the truth, with its edges where the restoration has them, and no softer.

A kernel that is a little wrong moves edges by a fraction of a pixel, and nothing in a patch says which way. Against the
truth itself the least error comes of blurring them, and the network would learn to soften every picture.
"""

import math

import torch
from loss import luma_of
from torch import Tensor
from torch.nn import functional

MARGIN = 8
# The filter that takes the truth to the restoration is fitted this many pixels out. Ringing reaches further, and is left out of it.
REACH = 2.5
# Where the truth has under this share of its mean power, the filter is taken to be 1.
LEAST_POWER = 0.01
MOST_GAIN = 1.5
# What is coarser than a Gaussian of this many pixels stays true.
COARSE = 6.0


def slopes_spectrum(colours: Tensor) -> Tensor:
    luma = luma_of(colours)
    window = torch.hann_window(luma.shape[-1]).sqrt()
    slopes = torch.cat([luma - luma.roll(1, 2), luma - luma.roll(1, 3)], 1)
    spectrum: Tensor = torch.fft.rfft2(slopes * (window[:, None] * window), norm="ortho")
    return spectrum


def target_of(truth: Tensor, restored: Tensor) -> Tensor:
    """Of square patches, from 0 to 1."""
    truth, restored = (functional.pad(each, [MARGIN] * 4, mode="replicate") for each in (truth, restored))
    side = truth.shape[-1]
    squares = torch.fft.fftfreq(side)[:, None] ** 2 + torch.fft.fftfreq(side) ** 2
    lag_window = torch.exp(-squares * side**2 / (2 * REACH**2))
    given, made = slopes_spectrum(truth), slopes_spectrum(restored)
    power, cross = (
        torch.fft.rfft2(torch.fft.irfft2((each * given.conj()).sum(1, keepdim=True)) * lag_window)
        for each in (given, made)
    )
    least = LEAST_POWER * power.real.mean((2, 3), keepdim=True) + 1e-7
    response = (cross + least) / (power.real + least)
    # What the restoration lost is asked for as it truly is.
    response += (1 - response.abs()).clamp(min=0)
    gain = response.abs()
    response *= gain.clamp(1, MOST_GAIN) / gain.clamp(min=1e-3)
    response += (1 - response) * torch.exp(-2 * (math.pi * COARSE) ** 2 * squares[:, : side // 2 + 1])
    target: Tensor = torch.fft.irfft2(torch.fft.rfft2(truth) * response)
    return target[..., MARGIN:-MARGIN, MARGIN:-MARGIN].clamp(0, 1)
