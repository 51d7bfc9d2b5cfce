"""From a verb's keywords to the engine's order. The engine checks them, with the command's own parser."""

from __future__ import annotations

import math
import os
import tempfile
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, Protocol, runtime_checkable

import numpy as np

from ._errors import InputError

# The options that name a file of numbers, for which an array will do.
_ARRAY_KEYWORDS = ("start", "labels", "sent", "received")


@runtime_checkable
class Stored(Protocol):
    """A result, as far as it can stand for a constellation."""

    folder: Any
    points: Any
    labels: Any
    probabilities: Any


class Runs:
    """The folders of several runs, as one argument."""

    def __init__(self, runs: Sequence[object]) -> None:
        self.paths: list[str] = []
        for run in runs:
            folder = run.folder if isinstance(run, Stored) else run
            if not isinstance(folder, (str, os.PathLike)):
                raise InputError("Give each run by itself, as a path or as a result that has a folder.")
            self.paths.append(str(os.fspath(folder)))


class Order:
    """One piece of work. Arrays are kept in temporary files until `close`."""

    def __init__(self, verb: str, argument: object, keywords: Mapping[str, Any]) -> None:
        given = {keyword: value for keyword, value in keywords.items() if value is not None}
        self.shows_progress = bool(given.pop("progress", True))
        self.functions: dict[str, Callable[..., Any]] = {
            keyword: given.pop(keyword) for keyword in list(given) if callable(given[keyword])
        }
        self.functions.update(_by_key(_table("instruments", given.pop("instruments", {}))))
        self._scratch: tempfile.TemporaryDirectory[str] | None = None
        self.fields: dict[str, Any] = {
            "verb": verb,
            "functions": [{"seam": seam, "name": name_of(function)} for seam, function in self.functions.items()],
            "settings": _plain("settings", _table("settings", given.pop("settings", {}))),
        }
        if isinstance(argument, Runs):
            self.fields["paths"] = argument.paths
        elif argument is not None:
            self.fields["argument"] = self._path_of("points", argument)
        if "timeout_s" in given:
            self.fields["timeout_s"] = _number("timeout_s", given.pop("timeout_s"))
        self.fields["options"] = {
            keyword: self._path_of(keyword, value) if keyword in _ARRAY_KEYWORDS else _plain(keyword, value)
            for keyword, value in given.items()
        }

    def close(self) -> None:
        if self._scratch is not None:
            self._scratch.cleanup()

    def _path_of(self, name: str, value: object) -> str:
        if isinstance(value, (str, os.PathLike)):
            return str(os.fspath(value))
        if isinstance(value, Stored) and value.folder is not None:
            return str(value.folder)
        self._scratch = self._scratch or tempfile.TemporaryDirectory(prefix="labckf-")
        stem = Path(self._scratch.name, name)
        if isinstance(value, Stored):
            arrays = {"constellation": value.points, "labels": value.labels, "probabilities": value.probabilities}
            np.savez(stem, **{key: array for key, array in arrays.items() if array is not None})
            return f"{stem}.npz"
        array = as_numbers(value)
        if array is None or array.ndim == 0:
            raise InputError(f"{name} cannot be {value!r:.60}. Give a path, a result or an array of numbers.")
        np.save(stem, array)
        return f"{stem}.npy"


def name_of(function: object) -> str:
    inner = getattr(function, "func", function)
    return str(getattr(inner, "__name__", type(inner).__name__))


def as_numbers(value: object) -> Any:
    """An array, or None if the value is not made of numbers alone."""
    try:
        array = np.asarray(value)
    except (TypeError, ValueError, RuntimeError):
        return None
    return array if array.dtype.kind in "biufc" else None


def _by_key(instruments: Mapping[str, Any]) -> Mapping[str, Callable[..., Any]]:
    for key, function in instruments.items():
        if str(key).count(".") != 1 or not callable(function):
            raise InputError(f"instruments holds a function for each key, such as 'bias.i_v'. See {key!r}.")
    return instruments


def _table(keyword: str, value: object) -> Mapping[str, Any]:
    if not isinstance(value, Mapping):
        raise InputError(f"{keyword} must be a dict, not {type(value).__name__}.")
    return value


def _number(keyword: str, value: object) -> float:
    number = _plain(keyword, value)
    if not isinstance(number, (int, float)):
        raise InputError(f"{keyword} must be a number, not {value!r:.60}.")
    return float(number)


def _plain(keyword: str, value: object) -> Any:
    """The value as JSON can hold it."""
    if isinstance(value, (np.ndarray, np.generic)):
        value = value.tolist()
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Mapping):
        return {str(key): _plain(f"{keyword}['{key}']", member) for key, member in value.items()}
    if isinstance(value, (list, tuple, range)):
        return [_plain(keyword, item) for item in value]
    if value is None or isinstance(value, (str, int)) or (isinstance(value, float) and math.isfinite(value)):
        return value
    raise InputError(f"{keyword} cannot be {value!r:.60}. Give text, a finite number, a bool or a list of them.")
