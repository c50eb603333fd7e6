"""Writes files.json: pictures as CFITSIO's fpack compresses them, and as its funpack gives them back, in gzip and base64."""

import base64
import gzip
import io
import json
import subprocess
import tempfile
from pathlib import Path

import numpy as np
from astropy.io import fits

random = np.random.default_rng(1)
counts = random.poisson(300, (13, 37))
counts[4, 5], counts[7] = 60_000, 300
floats = random.normal(5, 1, (13, 37)).astype("float32")
floats[2, 3], floats[3, 4], floats[9] = np.nan, 0, 2.5

CASES: dict[str, tuple[np.ndarray, list[str]]] = {
    "Rice, 16 bits": (counts.astype("uint16"), []),
    "Rice, 8 bits": (counts.astype("uint8"), ["-t", "10,4"]),
    "Rice, 32 bits": ((counts * -30_000).astype("int32"), ["-w"]),
    "Rice, dithered floats": (floats, ["-q7", "4"]),
    "Rice, dithered floats with zeros": (floats, ["-qz7", "4"]),
    "Rice, a cube": (random.poisson(40, (5, 6, 9)).astype("int16"), ["-t", "4,4,2"]),
    "gzip, exact floats": (floats, ["-g", "-q", "0"]),
    "shuffled gzip": (counts.astype("uint16"), ["-g2"]),
    "Hcompress": (counts.astype("uint16"), ["-h"]),
}


def output_of(command: list[str], content: bytes) -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "picture"
        path.write_bytes(content)
        return subprocess.run([*command, "-C", "-S", str(path)], check=True, capture_output=True).stdout


files: dict[str, list[str]] = {}
for name, (data, flags) in CASES.items():
    with io.BytesIO() as file:
        fits.PrimaryHDU(data, fits.Header({"OBJECT": "M 51"})).writeto(file)
        file.seek(0)
        packed = output_of(["fpack", *flags], file.read())
    both = packed, output_of(["funpack"], packed)
    files[name] = [base64.b64encode(gzip.compress(one, mtime=0)).decode() for one in both]
(Path(__file__).parent / "files.json").write_text(json.dumps(files, indent=0) + "\n")
