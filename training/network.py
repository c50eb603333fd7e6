"""The finishing network. native/finish/finisher.cpp and native/nn/ run the same."""

import math
from collections.abc import Sequence

import torch
from torch import Tensor, nn
from torch.nn import functional

# A pixel's signals: the detail of each colour, its change from the capture's, and all the clues but the last.
SIGNAL_GAINS = (12.0, 12.0, 12.0, 8.0, 8.0, 8.0, 32.0, 16.0, 16.0, 8.0)
# They are divided by their level nearby, so that faint ringing looks like strong ringing.
LEVEL_REACH = 3
LEVEL_GAIN = 2.5
LEAST_LEVEL = 0.1
MOST_SIGNAL = 6.0
# What the outputs are multiplied by: a correction for each colour, and five shares of the signals.
OUTPUT_GAIN = 0.1

# The slope under 0. With none, the units of the coarse levels die.
LEAK = 0.2

# The channels at a half, a quarter, an eighth and a sixteenth of the picture's size.
WIDTHS = (32, 48, 64, 64)
# The residual blocks at each of those on the way down, and at all but the last on the way up.
BLOCKS_DOWN = (1, 1, 1, 2)
BLOCKS_UP = (1, 1, 1)


class Layer(nn.Module):
    """A `convolution` over 3 x 3 pixels, or a step `down` or `up` by 2 x 2. Its weights are one matrix."""

    def __init__(self, kind: str, inputs: int, outputs: int, gain: float = 1.0) -> None:
        super().__init__()
        self.kind = kind
        rows = 4 * outputs if kind == "up" else outputs
        columns = {"convolution": 9, "down": 4, "up": 1}[kind] * inputs
        self.weights = nn.Parameter(gain * torch.randn(rows, columns) / math.sqrt(columns))
        self.biases = nn.Parameter(torch.zeros(outputs))

    def forward(self, x: Tensor) -> Tensor:
        inputs, outputs = x.shape[1], len(self.biases)
        if self.kind == "up":
            taps = self.weights.view(2, 2, outputs, inputs).permute(3, 2, 0, 1)
            return functional.conv_transpose2d(x, taps, self.biases, stride=2)
        side = 2 if self.kind == "down" else 3
        taps = self.weights.view(outputs, side, side, inputs).permute(0, 3, 1, 2)
        return functional.conv2d(x, taps, self.biases, stride=4 - side, padding=side - 2)


def blocks(width: int, count: int) -> list[Layer]:
    return [Layer("convolution", width, width, gain) for _ in range(count) for gain in (1.2, 0.2)]


def box_mean(planes: Tensor, reach: int) -> Tensor:
    """Of planes that are the last axis. Past the frame the edge repeats."""
    padded = functional.pad(planes.permute(0, 3, 1, 2), [reach] * 4, mode="replicate")
    side = 2 * reach + 1
    return functional.avg_pool2d(functional.avg_pool2d(padded, (side, 1), 1), (1, side), 1).permute(0, 2, 3, 1)


def inputs_of(planes: Tensor, conditions: Tensor) -> tuple[Tensor, Tensor, Tensor]:
    """The inputs, with each 2 x 2 pixels as one; the signals among them; and their level."""
    count, _, height, width = planes.shape
    folded = planes.view(count, -1, height // 2, 2, width // 2, 2).permute(0, 2, 4, 3, 5, 1).flatten(3, 4).float()
    restored, captured, roots = folded[..., :3] / 255, folded[..., 3:6] / 255, (folded[..., 6:] - 128) / 127
    clues = roots * roots.abs() / 2
    colour = box_mean(restored.mean(3), 1)
    signals = torch.cat([restored - colour[:, :, :, None], restored - captured, clues[..., :-1]], -1)
    signals *= torch.tensor(SIGNAL_GAINS)
    level = LEVEL_GAIN * box_mean(signals.abs().mean((3, 4))[..., None], LEVEL_REACH) + LEAST_LEVEL
    signals = (signals / level[..., None]).clamp_(-MOST_SIGNAL, MOST_SIGNAL)
    everywhere = conditions.view(count, 1, 1, -1).expand(-1, height // 2, width // 2, -1)
    inputs = [signals.flatten(3), 2 * colour - 1, 2 * clues[..., -1:].mean(3), level.log() / 2 + 0.3, everywhere]
    return torch.cat(inputs, -1), signals, level


class Finisher(nn.Module):
    """A U-Net of residual blocks, whose layers are listed in the order in which they run."""

    def __init__(
        self, widths: Sequence[int] = WIDTHS, down: Sequence[int] = BLOCKS_DOWN, up: Sequence[int] = BLOCKS_UP
    ) -> None:
        super().__init__()
        layers = [Layer("convolution", 48, widths[0]), *blocks(widths[0], down[0])]
        for level in range(1, len(widths)):
            layers += [Layer("down", widths[level - 1], widths[level]), *blocks(widths[level], down[level])]
        for level in reversed(range(len(widths) - 1)):
            layers += [Layer("up", widths[level + 1], widths[level], 0.5), *blocks(widths[level], up[level])]
        self.layers = [*layers, Layer("convolution", widths[0], 32, 0.02)]
        self.modules_in_order = nn.ModuleList(self.layers)
        self.stride = 2 ** len(widths)

    def run(self, inputs: Tensor) -> Tensor:
        levels = [self.layers[0](inputs)]
        inner = iter(self.layers[1:-1])
        for layer in inner:
            if layer.kind == "down":
                levels.append(layer(levels[-1]))
            elif layer.kind == "up":
                coarser = levels.pop()
                levels[-1] = levels[-1] + layer(coarser)
            else:
                levels[-1] = levels[-1] + next(inner)(functional.leaky_relu_(layer(levels[-1]), LEAK))
        outputs: Tensor = self.layers[-1](levels[0])
        return outputs

    def forward(self, planes: Tensor, conditions: Tensor) -> Tensor:
        """The finished colours, from 0 to 1, of bytes: the restoration, the capture and the clues."""
        count, _, height, width = planes.shape
        inputs, signals, level = inputs_of(planes, conditions)
        outputs = self.run(inputs.permute(0, 3, 1, 2)).permute(0, 2, 3, 1).float().unflatten(3, (4, 8))
        own, of_detail, of_change, of_clues = outputs.split([3, 1, 1, 3], -1)
        shared = (of_clues * signals[..., 7:]).sum(-1, keepdim=True)
        corrections = own + of_detail * signals[..., :3] + of_change * signals[..., 3:6] + shared
        corrections = (OUTPUT_GAIN * level[..., None] * corrections).unflatten(3, (2, 2))
        return planes[:, :3] / 255 + corrections.permute(0, 5, 1, 3, 2, 4).reshape(count, 3, height, width)
