"""Writes the Zarrs that the tests open, with zarr 3.4 and ome-zarr 0.15.

Each sample tells its place: see `samples`. The Zarrs go into stores.json, by path: JSON as it is, and chunks in base64.
"""

import base64
import json
import tempfile
from pathlib import Path
from typing import Any

import numcodecs
import numpy as np
import zarr
from ome_zarr import writer
from ome_zarr.format import Format, FormatV04, FormatV05
from zarr.codecs import BloscCodec, GzipCodec, TransposeCodec


def samples(shape: tuple[int, ...], dtype: str) -> np.ndarray:
    """The sample at each index of the flattened array is 7 times that index, modulo 251."""
    return (7 * np.arange(np.prod(shape)) % 251).reshape(shape).astype(dtype)


def image(folder: Path, version: Format) -> None:
    """Two time points, two channels and two levels, in nanometres and minutes, with labels."""
    group = zarr.open_group(folder, mode="w", zarr_format=version.zarr_format)
    axes = [{"name": "t", "type": "time", "unit": "minute"}, {"name": "c", "type": "channel"}]
    axes += [{"name": name, "type": "space", "unit": "nanometer"} for name in "zyx"]
    data = samples((2, 2, 3, 6, 10), "uint16")
    steps = [[{"type": "scale", "scale": [1.5, 1, 250, 100 * n, 100 * n]}] for n in (1, 2)]
    options = {"fmt": version, "axes": axes, "coordinate_transformations": steps}
    levels = [data, data[..., ::2, ::2]]
    writer.write_multiscale(levels, group, name="embryo", storage_options={"chunks": (1, 2, 2, 4, 10)}, **options)
    window = {"min": 0, "max": 65535, "start": 0, "end": 250}
    channels = [{"label": label, "color": color, "window": window} for label, color in [("DAPI", "0000FF"), ("GFP", "00FF00")]]
    writer.add_metadata(group, {"omero": {"channels": channels}}, fmt=version)
    writer.write_multiscale_labels([(level[:, :1] > 99).astype("uint8") for level in levels], group, "cells", **options)


def plate(folder: Path) -> None:
    """Two wells, of which the second is twice as bright."""
    version = FormatV04()
    root = zarr.open_group(folder, mode="w", zarr_format=2)
    writer.write_plate_metadata(root, ["A", "B"], ["1", "2"], ["A/1", "B/2"], fmt=version)
    for gain, path in enumerate(["A/1", "B/2"], 1):
        well = root.require_group(path)
        writer.write_well_metadata(well, ["0"], fmt=version)
        writer.write_multiscale([gain * samples((3, 6, 10), "uint16")], well.require_group("0"), fmt=version, axes="zyx")


ARRAYS: dict[str, dict[str, Any]] = {
    "sharded": {"dtype": "float32", "chunks": (2, 3, 5), "shards": (2, 6, 10)},
    "blosc": {"dtype": "int16", "chunks": (2, 4, 10), "compressors": BloscCodec(cname="zstd", shuffle="bitshuffle")},
    "transposed": {"dtype": "uint64", "chunks": (3, 4, 10), "filters": TransposeCodec(order=(2, 0, 1)), "compressors": GzipCodec()},
    "fortran": {"dtype": ">u2", "chunks": (3, 6, 7), "zarr_format": 2, "order": "F", "compressors": numcodecs.Zlib()},
    "bare": {"dtype": "uint8", "chunks": (3, 4, 10), "zarr_format": 2, "compressors": None},
}


def stored(path: Path) -> object:
    if path.name.startswith(".z") or path.suffix == ".json":
        return json.loads(path.read_text())
    return base64.b64encode(path.read_bytes()).decode()


with tempfile.TemporaryDirectory() as name:
    top = Path(name)
    image(top / "0.4", FormatV04())
    image(top / "0.5", FormatV05())
    plate(top / "plate")
    for key, settings in ARRAYS.items():
        zarr.create_array(top / key, shape=(3, 6, 10), **settings)[:] = samples((3, 6, 10), settings["dtype"])
    files = {path.relative_to(top).as_posix(): stored(path) for path in sorted(top.rglob("*")) if path.is_file()}
lines = ",\n".join(f"{json.dumps(path)}: {json.dumps(content)}" for path, content in files.items())
(Path(__file__).parent / "stores.json").write_text(f"{{\n{lines}\n}}\n")
