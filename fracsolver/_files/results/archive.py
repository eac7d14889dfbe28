"""Reading an .npz archive: plain arrays only, never a pickle, and no more than a set size."""

import io
import math
import re
import struct
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from ..._base.arrays import Array
from ..source import MEGABYTE

_MAX_MEMBERS = 100
# We write no compressed archives. One from elsewhere may unpack only to these limits.
_MAX_UNPACKED = 64 * MEGABYTE
_MAX_RATIO = 4
_HEADER = re.compile(
    rb"\{'descr': '([<>|](?:[fiu][1248]|b1|U[1-9]\d{0,8}))', 'fortran_order': (True|False), "
    rb"'shape': \(((?:\d{1,10}+(?:, ?)?){0,32}+)\), \} *\n"
)

DAMAGED = "The file is damaged or cut off, or is not a result saved by fracsolver."
NOT_STORED = (
    "This result's problem was Python code or too large, and is not in the file. "
    "Read its arrays with numpy.load."
)


class Archive:
    """Arrays are unpacked when asked for, so that a bad description is refused at once."""

    def __init__(self, data: bytes, damaged: str = DAMAGED) -> None:
        self._damaged = damaged
        if not data.startswith(b"PK"):
            raise ValueError(
                "The file is not an .npz archive. Only results saved as .npz can be loaded."
            )
        if data.count(b"PK\x01\x02") > 10 * _MAX_MEMBERS:
            raise ValueError(damaged)
        with _as_damage(damaged):
            self._zip = zipfile.ZipFile(io.BytesIO(data))
        members = self._zip.infolist()
        methods = {member.compress_type for member in members}
        if len(members) > _MAX_MEMBERS or methods - {zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED}:
            raise ValueError(damaged)
        if sum(member.file_size for member in members) > max(_MAX_UNPACKED, _MAX_RATIO * len(data)):
            raise ValueError(
                f"The archive unpacks to more than {_MAX_UNPACKED // MEGABYTE} MB and "
                f"{_MAX_RATIO} times its size. Use the file as fracsolver saved it, uncompressed."
            )
        self.names = [member.filename.removesuffix(".npy") for member in members]

    def __getitem__(self, name: str) -> Array:
        with _as_damage(self._damaged):
            member = self._zip.getinfo(f"{name}.npy")
            with self._zip.open(member) as file:
                data = file.read(member.file_size)  # No more than the size that was checked.
        return array_from(data, self._damaged)


def array_from(data: bytes, damaged: str) -> Array:
    """The contents of an .npy file."""
    with _as_damage(damaged):
        if data[:8] != b"\x93NUMPY\x01\x00":
            raise ValueError
        start = 10 + int.from_bytes(data[8:10], "little")
        header = _HEADER.fullmatch(data, 10, min(start, 1000))
        if not header:
            raise ValueError
        dtype = np.dtype(header[1].decode())
        shape = tuple(map(int, re.findall(rb"\d+", header[3])))
        if math.prod(shape) * dtype.itemsize != len(data) - start:
            raise ValueError
        array = np.frombuffer(data, dtype, offset=start)
        array = array.reshape(shape, order="F" if header[2] == b"True" else "C")
        return array.astype(dtype.newbyteorder("="), order="C")


@contextmanager
def _as_damage(message: str) -> Iterator[None]:
    try:
        yield
    except (
        zipfile.BadZipFile,
        zlib.error,
        struct.error,
        EOFError,
        KeyError,
        OSError,
        OverflowError,
        RuntimeError,
        TypeError,
        ValueError,
    ):
        raise ValueError(message) from None
