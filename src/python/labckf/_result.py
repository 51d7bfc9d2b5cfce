from __future__ import annotations

import base64
import html
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._protocol import Message
from ._work import carry_out


class Figure(NamedTuple):
    """A figure over the runs of a test."""

    mean: float
    ci95: float | None
    """Half the width of the mean's 95% interval. None for one run."""


@dataclass(repr=False, eq=False)
class Result:
    """What a training, an evaluation or a tracking run has come to."""

    points: NDArray[np.complex128]
    """The constellation, at unit mean power."""
    labels: NDArray[np.int64] | None
    """Each point's bits as a number. None if it has no labels."""
    probabilities: NDArray[np.float64] | None
    """None if the points are equally likely."""
    figures: dict[str, Figure]
    """By their JSON keys, such as "mi", "gain_over_rival" or "baselines.qam.mi"."""
    results: dict[str, Any]
    """All that the command prints with --json."""
    folder: Path | None
    """None for an evaluation without `out`, and for a file of points."""
    text: str
    """The table that the command prints."""

    @cached_property
    def picture(self) -> bytes | None:
        """A PNG file of the points and the learning curve. None where it cannot be drawn."""
        has_run = self.folder is not None and self.folder.is_dir()
        png = carry_out("picture", self if has_run else replace(self, folder=None), {}).fields.get("png")
        return None if png is None else base64.b64decode(png)

    def __repr__(self) -> str:
        return self.text if self.folder is None else f"{self.text}\nRun: {self.folder}"

    def _repr_png_(self) -> bytes | None:
        return self.picture

    def _repr_html_(self) -> str:
        table = f'<pre style="white-space: pre-wrap">{html.escape(repr(self))}</pre>'
        if self.picture is None:
            return table
        png = base64.b64encode(self.picture).decode()
        return f'<img src="data:image/png;base64,{png}" alt="The constellation" style="max-width: 100%">{table}'


@dataclass
class SweepResult:
    folder: Path
    """It holds the table as CSV, and a run for each cell."""
    results: dict[str, Any]
    """All that the command prints with --json, failed cells included."""


@dataclass(repr=False)
class Comparison:
    folder: Path
    """It holds compare.html, compare.csv and the figures."""
    results: dict[str, Any]
    """All that the command prints with --json."""
    text: str
    """The tables that the command prints."""

    def __repr__(self) -> str:
        return self.text


def result_of(message: Message) -> Result:
    fields, arrays = message.fields, message.arrays
    return Result(
        points=arrays["points"],
        labels=arrays["labels"].astype(np.int64) if "labels" in arrays else None,
        probabilities=arrays.get("probabilities"),
        figures={each["key"]: Figure(each["mean"], each.get("ci95")) for each in fields["figures"]},
        results=fields["results"],
        folder=Path(fields["folder"]) if "folder" in fields else None,
        text=fields["text"],
    )
