"""Trains the finishing network on the examples that data.ts drew. It resumes from its checkpoint."""

import argparse
import time
from collections import defaultdict
from pathlib import Path
from statistics import mean

import numpy as np
import torch
from examples import Example, draw_batch, read_examples
from loss import loss_of, luma_of
from network import Finisher
from target import target_of

SEED = 1
PATCHES, SIDE = 16, 96
RATE = 7e-4
# The first stage learns from the shared searches, against the truth itself, which is quicker. The second learns from all
# the examples, against `target_of`.
FIRST_STAGE_STEPS = 40000
WEIGHT_DECAY = 0.05
WARMING_STEPS = 200
# The rate falls to 0 over this last share of a stage's steps.
FALLING_SHARE = 0.9
# A confidence of 0.97, as the network is told it.
SURE = 0.2
# An example with a search of its own stands for this many of those that share one.
OWN_WEIGHT = 3
MOST_GRADIENT = 10.0
STEPS_BETWEEN_CHECKPOINTS = 500
STEPS_BETWEEN_SCORES = 5000


def optimisers_for(network: Finisher) -> list[torch.optim.Optimizer]:
    """Muon for the inner matrices, which learns faster than AdamW, and that for the rest."""
    inner = [layer.weights for layer in network.layers[:-1]]
    rest = [network.layers[-1].weights, *(layer.biases for layer in network.layers)]
    return [
        torch.optim.Muon(inner, weight_decay=WEIGHT_DECAY, adjust_lr_fn="match_rms_adamw"),
        torch.optim.AdamW(rest, betas=(0.9, 0.99), weight_decay=0, fused=True),
    ]


def rate_at(step: int, steps: int) -> float:
    first, last = (0, FIRST_STAGE_STEPS) if step <= FIRST_STAGE_STEPS else (FIRST_STAGE_STEPS, steps)
    return RATE * min((step - first) / WARMING_STEPS, 1, (last - step) / (last - first) / FALLING_SHARE)


def gain_on(network: Finisher, example: Example) -> float:
    """In decibels of luma, on the top left corner."""
    height, width = (min(side, 256) // network.stride * network.stride for side in example.planes.shape[1:])
    planes = torch.from_numpy(example.planes[None, :, :height, :width].copy())
    with torch.no_grad():
        finished = network(planes[:, 3:], torch.tensor([example.conditions])).clamp(0, 1)
    before, after = (
        luma_of(each - planes[:, :3] / 255).square().mean() + 1e-6 for each in (planes[:, 3:6] / 255, finished)
    )
    return float(10 * torch.log10(before / after))


def print_gains(network: Finisher, examples: list[Example]) -> None:
    gains = defaultdict(list)
    for example in examples:
        gains[example.kind].append(gain_on(network, example))
    print("held out, dB:", ", ".join(f"{kind} {mean(each):.2f}" for kind, each in gains.items()), flush=True)


def train(folder: Path, steps: int) -> None:
    torch.manual_seed(SEED)
    network = Finisher()
    optimisers = optimisers_for(network)
    checkpoint, first = folder / "checkpoint.pt", 0
    if checkpoint.exists():
        saved = torch.load(checkpoint)
        network.load_state_dict(saved["network"])
        for optimiser, state in zip(optimisers, saved["optimisers"], strict=True):
            optimiser.load_state_dict(state)
        first = saved["step"]
    examples = [each for each in read_examples(folder / "trained") if min(each.planes.shape[1:]) >= SIDE]
    # Those that the job is sure of count twice. They are few among small pictures, and most among large ones.
    examples += [each for each in examples if each.conditions[2] > SURE]
    shared = [each for each in examples if not each.is_own]
    examples = shared + OWN_WEIGHT * [each for each in examples if each.is_own]
    held_out = read_examples(folder / "held-out")

    losses, started = [], time.monotonic()
    for step in range(first + 1, steps + 1):
        is_first = step <= FIRST_STAGE_STEPS
        random = np.random.default_rng([SEED, step])
        patches, conditions = draw_batch(shared if is_first else examples, PATCHES, SIDE, random)
        truth = patches[:, :3] / 255
        with torch.autocast("cpu", torch.bfloat16):
            finished = network(patches[:, 3:].contiguous(), conditions)
        loss = loss_of(finished, truth if is_first else target_of(truth, patches[:, 3:6] / 255))
        torch.autograd.backward(loss)
        losses.append(loss.item())
        torch.nn.utils.clip_grad_norm_(network.parameters(), MOST_GRADIENT, foreach=True)
        for optimiser in optimisers:
            optimiser.param_groups[0]["lr"] = rate_at(step, steps)
            optimiser.step()
            optimiser.zero_grad()
        if step % STEPS_BETWEEN_CHECKPOINTS == 0 or step == steps:
            states = [optimiser.state_dict() for optimiser in optimisers]
            torch.save({"step": step, "network": network.state_dict(), "optimisers": states}, folder / "next.pt")
            (folder / "next.pt").replace(checkpoint)
            print(f"step {step}: loss {mean(losses):.3f}, {time.monotonic() - started:.0f} s", flush=True)
            losses.clear()
        if step % STEPS_BETWEEN_SCORES == 0 or step == steps:
            print_gains(network, held_out)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--folder", type=Path, default=Path("output/finish"))
    parser.add_argument("--steps", type=int, default=76000)
    arguments = parser.parse_args()
    train(arguments.folder, arguments.steps)
