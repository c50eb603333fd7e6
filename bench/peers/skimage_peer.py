"""Times scikit-image, once for each line read. Arguments: wiener or lucy, width, height, channels, the PSF as JSON."""
import json
import sys
import time

import numpy as np
from skimage import restoration

method: str = sys.argv[1]
width, height, channels = map(int, sys.argv[2:5])
psf = np.array(json.loads(sys.argv[5]), dtype=np.float32)
planes = np.random.default_rng(1).random((channels, height, width), dtype=np.float32)

for _ in sys.stdin:
    start = time.perf_counter()
    for plane in planes:
        if method == "wiener":
            restoration.wiener(plane, psf, 0.01)
        else:
            restoration.richardson_lucy(plane, psf, num_iter=30)
    print(1000 * (time.perf_counter() - start), flush=True)
