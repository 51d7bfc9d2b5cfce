"""The bytes of a message to or from the engine. See docs/reference/engine.md."""

from __future__ import annotations

import io
import json
import struct
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

VERSION = 1
_LENGTH = struct.Struct("<I")


@dataclass
class Message:
    type: str
    fields: dict[str, Any] = field(default_factory=dict)
    arrays: dict[str, NDArray[Any]] = field(default_factory=dict)


def read(pipe: io.RawIOBase) -> Message:
    """Raises EOFError if the pipe closes first."""
    (length,) = _LENGTH.unpack(_filled(pipe, bytearray(_LENGTH.size)))
    header = json.loads(_filled(pipe, bytearray(length)))
    arrays = {each["name"]: np.empty(each["shape"], each["type"]) for each in header["arrays"]}
    for array in arrays.values():
        _filled(pipe, _bytes_of(array))
    return Message(header["type"], header["fields"], arrays)


def write(pipe: io.RawIOBase, message: Message) -> None:
    headings = [
        {"name": name, "type": array.dtype.name, "shape": array.shape} for name, array in message.arrays.items()
    ]
    header = json.dumps({"type": message.type, "fields": message.fields, "arrays": headings}).encode()
    for part in (memoryview(_LENGTH.pack(len(header)) + header), *map(_bytes_of, message.arrays.values())):
        written = 0
        while written < len(part):
            written += pipe.write(part[written:]) or 0


def _bytes_of(array: NDArray[Any]) -> memoryview:
    return np.ravel(array).view(np.uint8).data


def _filled(pipe: io.RawIOBase, buffer: bytearray | memoryview) -> Any:
    rest = memoryview(buffer)
    while rest:
        count = pipe.readinto(rest)
        if not count:
            raise EOFError
        rest = rest[count:]
    return buffer
