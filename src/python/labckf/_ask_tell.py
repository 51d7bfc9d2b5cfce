from __future__ import annotations

import weakref
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _calls
from ._engine import error_of
from ._errors import Error, InputError
from ._order import Order
from ._protocol import Message
from ._result import Result, result_of
from ._verbs import FilePath, load
from ._work import Work


@dataclass(frozen=True, eq=False)
class Query:
    """Frames to send. Each has a constellation of its own."""

    sent: NDArray[np.complex128]
    """Frames x symbols."""
    points: NDArray[np.complex128]
    """Frames x points."""
    indices: NDArray[np.int64]
    """Which point each symbol is, from 0."""
    seeds: NDArray[np.int64]
    """One for each frame, for a simulation that is to repeat exactly."""
    is_test: bool
    """Training is over, and these frames score the result or a baseline."""
    symmetry: int
    """Above 1, a phase recovery must settle this many ambiguous turns even in training."""


class Optimiser:
    """A training whose loop is yours: `ask` for frames, send them, and `tell` what came back.

    It takes the keywords of `train`. The run's folder is brought up to date after each iteration.
    """

    def __init__(self, experiment: FilePath | None = None, **options: Any) -> None:
        self._begin("train", experiment, options)

    @classmethod
    def restore(cls, folder: FilePath, **options: Any) -> Optimiser:
        """Carries on from the last whole iteration, after `save` or a crash. It takes the keywords of `resume`."""
        restored = cls.__new__(cls)
        restored._begin("resume", folder, options)
        return restored

    @property
    def folder(self) -> Path:
        """The run's folder."""
        assert self._work.engine.folder is not None
        return self._work.engine.folder

    @property
    def result(self) -> Result:
        """The result, or the run as it stands if `ask` has more to send."""
        return result_of(self._now) if self._now.type == "result" else load(self.folder)

    def ask(self) -> Query | None:
        """The frames to send next, which stay the same until they are told. None once the run is complete."""
        if self._now.type == "result":
            return None
        call = self._open_call()
        return Query(**{name: _calls.value_of(call, name) for name in Query.__dataclass_fields__})

    def tell(self, received: ArrayLike) -> None:
        """Takes one complex sample for each symbol of `sent`.

        Raises:
            InputError: They cannot be used. Nothing is lost, and the same frames are asked for again.
        """
        self._reply(_calls.reply_with(self._open_call(), received))
        if "refusal" in self._now.fields:
            raise InputError(f"The shot was not taken, since it {self._now.fields['refusal']}")

    def repeat(self, reason: str = "no reason was given") -> None:
        """Flags a bad shot. The run's log keeps the reason, and the same frames are asked for again."""
        self._reply(_calls.reply_that(self._open_call(), bad_shot=reason))

    def save(self) -> Path:
        """Ends this optimiser, and returns the folder to `restore` from."""
        last = self._work.close()
        self._is_open = False
        if last.type == "error" and last.fields["kind"] != "interrupted":
            raise error_of(last)
        return self.folder

    def __iter__(self) -> Iterator[Query]:
        return iter(self.ask, None)

    def __enter__(self) -> Optimiser:
        return self

    def __exit__(self, *_: object) -> None:
        if self._is_open:
            self.save()

    def _begin(self, verb: str, argument: FilePath | None, options: dict[str, Any]) -> None:
        if options.get("channel") is not None or options.get("bench") is not None:
            raise InputError("With ask and tell your loop is the channel. Leave channel and bench out, or use train.")
        order = Order(verb, argument, options)
        order.fields["functions"].append({"seam": "channel", "name": "ask_and_tell"})
        order.fields["ask_and_tell"] = True
        self._work = Work(order)
        # An optimiser that is dropped, as when a notebook's cell is run again, lets go of its run.
        weakref.finalize(self, self._work.drop)
        self._advance()

    def _open_call(self) -> Message:
        if self._now.type == "result":
            raise Error("The run is complete, and has no frames left to send.")
        if not self._is_open:
            raise Error(f"This optimiser has ended. Carry on with Optimiser.restore({str(self.folder)!r}).")
        return self._now

    def _reply(self, reply: Message) -> None:
        self._is_open = False
        self._work.engine.send(reply)
        self._advance()

    def _advance(self) -> None:
        self._now = self._work.advance(lambda call: bool(call.fields["seam"] == "channel"))
        self._is_open = self._now.type == "call"
