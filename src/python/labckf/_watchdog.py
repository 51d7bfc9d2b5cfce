from __future__ import annotations

import signal
import sys
import threading
from collections.abc import Callable
from types import FrameType
from typing import Any

from ._display import say
from ._protocol import Message


class Overdue(BaseException):
    """Thrown into a function that hangs. It is no Exception, so that the function's own retries let it pass."""


class Watchdog:
    """Breaks into a function that the engine has given up on, as Ctrl-C would.

    Functions run on the caller's thread, since instrument handles and plots often belong to it. Only the main thread
    can be broken into. Either way the engine has stopped the run, and makes its bench safe.
    """

    def __init__(self) -> None:
        self._running: int | None = None
        self._has_fired = False
        self._usual: Any = None

    def __enter__(self) -> Watchdog:
        if threading.current_thread() is threading.main_thread() and signal.getsignal(signal.SIGINT) is not None:
            self._usual = signal.signal(signal.SIGINT, self._on_interrupt)
        return self

    def __exit__(self, *_: object) -> None:
        if self._usual is not None:
            signal.signal(signal.SIGINT, self._usual)
            self._usual = None

    def run(self, number: int, work: Callable[[], Any]) -> Any:
        self._running = number
        try:
            return work()
        finally:
            self._running = None

    def on_overdue(self, message: Message) -> None:
        """From the thread that listens to the engine."""
        if self._running != message.fields["number"]:
            return
        # A function that hangs inside a C library may never let the error be raised.
        say(f"\n{message.fields['text']} The run has stopped.")
        if self._usual is not None:
            self._has_fired = True
            if sys.platform == "win32":
                signal.raise_signal(signal.SIGINT)
            else:
                signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGINT)

    def _on_interrupt(self, number: int, frame: FrameType | None) -> None:
        if self._has_fired:
            self._has_fired = False
            if self._running is not None:
                raise Overdue
        elif callable(self._usual):
            self._usual(number, frame)
        elif self._usual != signal.SIG_IGN:
            raise KeyboardInterrupt
