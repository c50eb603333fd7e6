"""What the network is trained to lower: errors in decibels, so that a good patch counts as much as a bad one."""

import torch
from torch import Tensor
from torch.nn import functional

LUMA = torch.tensor([0.299, 0.587, 0.114]).view(1, 3, 1, 1)
# An error of 45 dB, under which nothing shows.
LEAST_ERROR = 3e-5
# The finest detail is mostly lost for good, and its error would drown the rest. So it has only this weight.
FINEST_SHARE = 0.25
COLOUR_SHARE = 0.5
# The share of the loss that is for the smooth parts of the truth, where ringing shows.
SMOOTH_SHARE = 0.3
# A mean step between neighbours over this is no longer smooth.
SMOOTH_STEP = 0.01


def luma_of(colours: Tensor) -> Tensor:
    return (colours * LUMA).sum(1, keepdim=True)


def smoothness_of(luma: Tensor) -> Tensor:
    """From 0 to 1, for each 4 x 4 pixels."""
    steps = luma.diff(dim=2, append=luma[:, :, -1:]).abs() + luma.diff(dim=3, append=luma[..., -1:]).abs()
    return 1 / (1 + (functional.avg_pool2d(steps, 4) / (2 * SMOOTH_STEP)) ** 2)


def squares_of(error: Tensor) -> Tensor:
    """The mean square for each 4 x 4 pixels."""
    luma = luma_of(error)
    colour = error - luma
    coarse_luma = functional.avg_pool2d(functional.avg_pool2d(functional.pad(luma, [1] * 4), 2, 1), 2, 1)
    coarse_colour = functional.avg_pool2d(functional.avg_pool2d(colour, 2).square().mean(1, keepdim=True), 2)
    coarse = functional.avg_pool2d(coarse_luma.square(), 4) + COLOUR_SHARE * coarse_colour
    fine = functional.avg_pool2d(luma.square() + COLOUR_SHARE * colour.square().mean(1, keepdim=True), 4)
    return torch.lerp(coarse, fine, FINEST_SHARE)


def loss_of(finished: Tensor, truth: Tensor) -> Tensor:
    # What passes black or white where the truth does is clipped to it.
    is_clipped = ((truth == 0) & (finished < 0)) | ((truth == 1) & (finished > 1))
    squares = squares_of(torch.where(is_clipped, 0, finished - truth))
    weights = smoothness_of(luma_of(truth))
    overall = squares.mean((1, 2, 3))
    smooth = (weights * squares).sum((1, 2, 3)) / weights.sum((1, 2, 3))
    decibels = 10 * torch.log10(torch.stack([overall, smooth]) + LEAST_ERROR).mean(1)
    return torch.lerp(decibels[0], decibels[1], SMOOTH_SHARE)
