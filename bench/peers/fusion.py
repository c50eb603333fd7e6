"""Fourier burst accumulation in SciPy, timed once for each line read. Arguments: width height frames.

It is in single precision and on whole frames, which spares it the overlap of tiles.
"""
import sys

import numpy as np
from scipy import fft, ndimage
from serve import serve

width, height, count = map(int, sys.argv[1:4])
frames = np.random.default_rng(1).integers(0, 256, (count, height, width, 3), dtype=np.uint8)


def fuse() -> np.ndarray:
    sums = np.zeros((3, height, width // 2 + 1), np.complex64)
    weights = np.zeros(sums.shape[1:], np.float32)
    for frame in frames:
        spectra = fft.rfft2(np.ascontiguousarray(frame.transpose(2, 0, 1), np.float32), norm="ortho")
        weight = ndimage.gaussian_filter(np.abs(spectra).mean(axis=0), 3.2, mode=("wrap", "mirror"))
        weight = (weight / 1000) ** 11
        spectra *= weight
        sums += spectra
        weights += weight
    return fft.irfft2(sums / weights, (height, width), norm="ortho")


serve(fuse)
