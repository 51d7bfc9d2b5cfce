"""Learns a constellation for an optical link that cannot be differentiated.

Keywords are the options of the `labckf` command, with `_` for `-`. The manual is docs/reference/python.md.
"""

from ._ask_tell import Optimiser, Query
from ._errors import BadShot, ChannelError, Error, FunctionError, InputError, StorageError
from ._result import Comparison, Figure, Result, SweepResult
from ._verbs import compare, evaluate, load, resume, sweep, track, train

__all__ = [
    "BadShot",
    "ChannelError",
    "Comparison",
    "Error",
    "Figure",
    "FunctionError",
    "InputError",
    "Optimiser",
    "Query",
    "Result",
    "StorageError",
    "SweepResult",
    "compare",
    "evaluate",
    "load",
    "resume",
    "sweep",
    "track",
    "train",
]
