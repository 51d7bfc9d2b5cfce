"""From the engine's call to a user's function, and back. The engine checks what comes back."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._order import as_numbers
from ._protocol import Message

_WIDEST = {"u": np.int64, "f": np.float64, "c": np.complex128}


def value_of(call: Message, name: str) -> Any:
    """One of the things that a call offers. Arrays come in double precision, and are the caller's to change."""
    if name in call.arrays:
        array = call.arrays[name]
        return array.astype(_WIDEST[array.dtype.kind]) if array.ndim else array.item()
    if name == "sent":
        return _look_up(call.arrays["points"], call.arrays["indices"])
    return call.fields["values"][name]


def invoke(function: Callable[..., Any], call: Message) -> Any:
    """Gives the function its arguments in order, and whatever else it names that the call offers."""
    in_order = call.fields["takes"]
    offered = {*call.arrays, *call.fields["values"]}.difference(in_order)
    by_name = offered.intersection(_keywords_of(function, skipping=len(in_order)))
    return function(*(value_of(call, name) for name in in_order), **{name: value_of(call, name) for name in by_name})


def reply_with(call: Message, returned: object) -> Message:
    if returned is None or not call.fields["returns"]:
        return reply_that(call)
    array = as_numbers(returned)
    if array is None:
        return reply_that(call, failed=f"returned a {type(returned).__name__} that is not one array of numbers.")
    element = np.complex64 if np.iscomplexobj(array) else np.float64 if array.size == 1 else np.float32
    with np.errstate(over="ignore"):
        return Message("reply", {"number": call.fields["number"]}, {"value": array.astype(element, copy=False)})


def reply_that(call: Message, **fields: str) -> Message:
    return Message("reply", {"number": call.fields["number"], **fields})


def _look_up(points: NDArray[Any], indices: NDArray[Any]) -> NDArray[Any]:
    sent = np.empty(indices.shape, np.complex128)
    for own_points, own_indices, frame in zip(*np.atleast_2d(points, indices, sent)):
        # The indices are the engine's, and "clip" is the mode that writes straight to the frame.
        own_points.take(own_indices, out=frame, mode="clip")
    return sent


def _keywords_of(function: Callable[..., Any], skipping: int) -> list[str]:
    try:
        parameters = list(inspect.signature(function).parameters.values())
    except (TypeError, ValueError):
        return []
    return [
        each.name
        for place, each in enumerate(parameters)
        if each.kind is each.KEYWORD_ONLY or (each.kind is each.POSITIONAL_OR_KEYWORD and place >= skipping)
    ]
