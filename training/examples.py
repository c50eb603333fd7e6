"""Reads the examples that data.ts wrote."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor

# The exact size of a blur would tell the network which set-up it sees, and it would learn that kernel's errors by heart.
SIZE_JITTER = 0.12
FIRST_OWN = 1220


@dataclass
class Example:
    kind: str
    is_own: bool
    """It is of the last part of takes.ts, in which no search is shared."""
    conditions: list[float]
    planes: NDArray[np.uint8]
    """The truth, the restoration, the capture and the clues."""


def read_example(file: Path) -> Example:
    kind, take, *conditions = file.stem.split("_")
    is_own = int(take.split("-")[0]) >= FIRST_OWN
    return Example(kind, is_own, [float(each) for each in conditions], np.load(file, mmap_mode="c"))


def read_examples(folder: Path) -> list[Example]:
    files = sorted(folder.glob("*.npy"))
    if not files:
        raise SystemExit(f"There are no examples in {folder}; `npm run train:data` draws them.")
    return [read_example(file) for file in files]


def draw_patch(example: Example, side: int, random: np.random.Generator) -> Tensor:
    """Turned and mirrored at random. One in five or so touches the frame, where restorations are worst."""
    top, left = (
        min(max(int(random.integers(-8, length - side + 9)), 0), length - side) for length in example.planes.shape[1:]
    )
    patch = torch.from_numpy(example.planes[:, top : top + side, left : left + side])
    patch = patch.flip([axis for axis in (1, 2) if random.random() < 0.5])
    return patch.transpose(1, 2) if random.random() < 0.5 else patch


def draw_batch(examples: list[Example], count: int, side: int, random: np.random.Generator) -> tuple[Tensor, Tensor]:
    chosen = [examples[index] for index in random.integers(len(examples), size=count)]
    patches = torch.stack([draw_patch(example, side, random) for example in chosen])
    conditions = torch.tensor([example.conditions for example in chosen])
    conditions[:, 0] += torch.from_numpy(random.normal(0, SIZE_JITTER, count))
    return patches, conditions
