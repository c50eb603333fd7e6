"""Writes the trained network into the package, a byte to a weight, and what it makes of a small picture into the tests."""

import argparse
import base64
import json
from pathlib import Path

import numpy as np
import torch
from network import Finisher, Layer
from torch import Tensor

ROOT = Path(__file__).parent.parent
# Odd, and no multiple of anything that the network is built of.
SAMPLE_WIDTH, SAMPLE_HEIGHT = 53, 37
SAMPLE_CONDITIONS = [-0.25, 0.5, 0.5]


def rounded(values: Tensor) -> list[float]:
    return [float(f"{value:.4g}") for value in values.tolist()]


def store(layer: Layer) -> dict[str, object]:
    """Also rounds the layer's own weights to what is stored."""
    scales = rounded(layer.weights.abs().amax(1) / 127)
    steps = torch.tensor(scales)[:, None]
    taps = (layer.weights / steps).round().clamp(-127, 127)
    biases = rounded(layer.biases)
    layer.weights.copy_(taps * steps)
    layer.biases.copy_(torch.tensor(biases))
    return {
        "kind": layer.kind,
        "scales": scales,
        "biases": biases * (len(scales) // len(biases)),
        "taps": base64.b64encode(taps.to(torch.int8).numpy().tobytes()).decode(),
    }


def sample_planes() -> Tensor:
    """Blocks and ripples under grain, as the restoration, the capture and the clues."""
    random = np.random.default_rng(1)
    y, x = np.mgrid[:SAMPLE_HEIGHT, :SAMPLE_WIDTH]
    blocks = 70 * (x > 20) - 50 * (x + 2 * y > 70)
    planes = [
        128 + (blocks if plane < 6 else 0) + 12 * np.sin(x * random.random() + y * random.random())
        for plane in range(11)
    ]
    return torch.from_numpy((np.array(planes) + random.normal(0, 3, (11, *x.shape))).round().astype(np.uint8))


@torch.no_grad()
def export(checkpoint: Path) -> None:
    network = Finisher()
    network.load_state_dict(torch.load(checkpoint)["network"])
    layers = ",\n".join(json.dumps(store(layer), separators=(",", ":")) for layer in network.layers)
    (ROOT / "lib/restore/weights.json").write_text(f"[\n{layers}\n]\n")

    planes = sample_planes()
    padding = [(0, 0), *((0, -side % network.stride) for side in (SAMPLE_HEIGHT, SAMPLE_WIDTH))]
    mirrored = torch.from_numpy(np.pad(planes.numpy(), padding, mode="symmetric"))
    finished = network(mirrored[None], torch.tensor([SAMPLE_CONDITIONS]))[0, :, :SAMPLE_HEIGHT, :SAMPLE_WIDTH]
    np.save(ROOT / "test/support/finisher/given.npy", planes.numpy())
    np.save(ROOT / "test/support/finisher/finished.npy", finished.numpy().copy())


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--folder", type=Path, default=Path("output/finish"))
    export(parser.parse_args().folder / "checkpoint.pt")
