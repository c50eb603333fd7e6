"""Times the finishing network in PyTorch, once for each line read. Arguments: height, width."""
import sys
from pathlib import Path

import torch
from serve import serve

sys.path.append(str(Path(__file__).parents[2] / "training"))
from network import Finisher  # noqa: E402

height, width = map(int, sys.argv[1:])
planes = torch.randint(256, (1, 11, height, width), dtype=torch.uint8)
network = Finisher()

with torch.inference_mode():
    serve(lambda: network(planes, torch.zeros(1, 3)))
