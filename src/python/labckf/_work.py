from __future__ import annotations

import threading
import traceback
from collections.abc import Callable

from . import _calls
from ._display import Display, say
from ._engine import THREAD_NAME, Engine, error_of
from ._errors import BadShot
from ._order import Order
from ._protocol import Message
from ._watchdog import Overdue, Watchdog


class Work:
    """An order at its engine. The user's functions are called on the thread that waits for it."""

    def __init__(self, order: Order) -> None:
        self._order = order
        self._watchdog = Watchdog()
        self._cause: BaseException | None = None
        self.engine = Engine(order.fields, Display(order.shows_progress), self._watchdog.on_overdue)

    def advance(self, is_for_caller: Callable[[Message], bool] = lambda _: False) -> Message:
        """Answers calls until one is the caller's own, or until the result, and returns that message."""
        with self._watchdog:
            try:
                while (message := self.engine.next()).type == "call":
                    if is_for_caller(message):
                        return message
                    self.engine.send(self._answer(message))
            except BaseException:
                last = self.close()
                # It may say that the bench could not be made safe.
                if last.type == "error":
                    say(str(error_of(last)))
                raise
        self.close()
        if message.type == "error":
            raise error_of(message) from self._cause
        return message

    def close(self) -> Message:
        """Stops any work, and returns the last message once the run is saved and the bench is safe."""
        self.engine.send(Message("stop"))
        try:
            while (last := self.engine.next()).type == "call":
                if last.fields["is_safe_state"]:
                    self.engine.send(self._answer(last))
        finally:
            self.engine.hang_up()
        self.engine.wait()
        self._order.close()
        return last

    def drop(self) -> None:
        """For the garbage collector, which may run on a thread that `close` would wait for."""
        if threading.current_thread().name == THREAD_NAME:
            self.engine.hang_up()
        else:
            self.close()

    def _answer(self, call: Message) -> Message:
        function = self._order.functions[call.fields["seam"]]
        try:
            returned = self._watchdog.run(call.fields["number"], lambda: _calls.invoke(function, call))
        except BadShot as shot:
            return _calls.reply_that(call, bad_shot=_one_line(str(shot)) or "no reason was given")
        except (Exception, Overdue) as error:
            self._cause = self._cause or error
            described = _one_line(traceback.format_exception_only(type(error), error)[-1])
            return _calls.reply_that(call, failed=f"raised {described.rstrip('.')}.")
        return _calls.reply_with(call, returned)


def carry_out(verb: str, argument: object, keywords: dict[str, object]) -> Message:
    return Work(Order(verb, argument, keywords)).advance()


def _one_line(text: str) -> str:
    """Fit for a run's log, which is UTF-8."""
    return " ".join(text.split())[:500].encode(errors="replace").decode()
