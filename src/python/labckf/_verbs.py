from __future__ import annotations

import os
from pathlib import Path
from typing import Any, Union

from numpy.typing import ArrayLike

from ._order import Runs
from ._result import Comparison, Result, SweepResult, result_of
from ._work import carry_out

FilePath = Union[str, "os.PathLike[str]"]
Points = Union[FilePath, Result, ArrayLike]


def train(experiment: FilePath | None = None, **options: Any) -> Result:
    """Trains and tests a constellation, as `labckf train` does.

    Args:
        experiment: An experiment file. The options override it.
        options: The command's options, such as `order=16` or `max_queries=100`, and these:

            - `channel=f`: `f(sent, points)` gets complex arrays, frames x symbols and frames x points, and returns
              the received frames. `loss`, `recovery`, `receiver`, `play` and `capture` may be functions too.
            - `instruments`: a setter or a reader for each key of a bench's instruments whose address is "function".
            - `settings`: a dict of keys of an experiment file, such as `{"ckf.probe_pairs": 12}`.
            - `timeout_s`: the longest that one call of a function may take. Default: 300.
            - `progress=False` hides the bar.

    Raises:
        InputError: An option or a file cannot be used.
        ChannelError: The bench or a function has failed. The run can be resumed.
    """
    return result_of(carry_out("train", experiment, options))


def evaluate(constellation: Points | None = None, **options: Any) -> Result:
    """Scores "qam", "ps-qam", "ipm", a result, a run's folder, a file or an array of points. See `train`."""
    return result_of(carry_out("evaluate", constellation, options))


def track(start: Points, **options: Any) -> Result:
    """Keeps a constellation good while the link drifts, until a limit such as `iterations`. See `train`."""
    return result_of(carry_out("track", start, options))


def resume(run: FilePath | Result, **options: Any) -> Result:
    """Carries on with a run that has stopped, or trains it for more `iterations`. Give its functions again."""
    return result_of(carry_out("resume", run, options))


def sweep(file: FilePath, **options: Any) -> SweepResult:
    """Runs the missing cells of a sweep file, as `labckf sweep` does on this PC."""
    fields = carry_out("sweep", file, options).fields
    return SweepResult(Path(fields["folder"]), fields["results"])


def compare(*runs: FilePath | Result, **options: Any) -> Comparison:
    """Overlays runs, as `labckf compare` does. A path may hold wildcards, and `out` names the page's folder."""
    fields = carry_out("compare", Runs(runs), options).fields
    return Comparison(Path(fields["folder"]), fields["results"], fields["text"])


def load(source: FilePath) -> Result:
    """Reads a run's folder, finished or not, or a file of points. Nothing is sent or changed."""
    return result_of(carry_out("load", source, {}))
