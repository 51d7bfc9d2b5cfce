from __future__ import annotations

import contextlib
import io
import os
import queue
import shutil
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any, cast

from . import _protocol
from ._display import Display
from ._errors import ChannelError, Error, FunctionError, InputError, StorageError
from ._protocol import Message

BUNDLED = Path(__file__).parent / "engine" / ("labckf.exe" if sys.platform == "win32" else "labckf")

THREAD_NAME = "labckf"

# On Windows, Ctrl-C is seen only between waits.
_WAIT_SECONDS = 0.1
_PIPE_BYTES = 1 << 20
_ERRORS = {"input": InputError, "channel": ChannelError, "function": FunctionError, "storage": StorageError}


class Engine:
    """The child process that does one piece of work. If Python dies, it stops and makes its bench safe."""

    def __init__(self, order: dict[str, Any], display: Display, on_overdue: Callable[[Message], None]) -> None:
        self.folder: Path | None = None
        self._display = display
        self._on_overdue = on_overdue
        self._inbox: queue.SimpleQueue[Message] = queue.SimpleQueue()
        self._outbox: queue.SimpleQueue[Message | None] = queue.SimpleQueue()
        self._last: Message | None = None
        self._log = tempfile.TemporaryFile()  # noqa: SIM115
        self._process = _start(self._log)
        # Threads of their own, so that an interrupt never falls in the middle of a message.
        for work in (self._listen, self._speak):
            threading.Thread(target=work, name=THREAD_NAME, daemon=True).start()
        self.send(Message("order", {"protocol": _protocol.VERSION, **order}))

    def send(self, message: Message) -> None:
        self._outbox.put(message)

    def next(self) -> Message:
        """Waits for a call, or for the last message: a result or an error."""
        while self._last is None or not self._inbox.empty():
            with contextlib.suppress(queue.Empty):
                message = self._inbox.get(timeout=_WAIT_SECONDS)
                if message.type == "call":
                    return message
                self._show(message)
        return self._last

    def hang_up(self) -> None:
        """The engine then stops by itself, as if Python had died."""
        self._outbox.put(None)

    def wait(self) -> None:
        self._process.wait()
        self._display.clear()

    def _show(self, message: Message) -> None:
        if message.type == "say":
            self._display.say(message.fields["text"])
        elif message.type == "progress":
            self._display.show(**message.fields)

    def _speak(self) -> None:
        # An engine that has ended says why in its last message.
        with contextlib.suppress(OSError), cast(io.RawIOBase, self._process.stdin) as pipe:
            while (message := self._outbox.get()) is not None:
                _protocol.write(pipe, message)

    def _listen(self) -> None:
        with self._log, cast(io.RawIOBase, self._process.stdout) as pipe:
            try:
                while (message := _protocol.read(pipe)).type not in ("result", "error"):
                    if message.type == "overdue":
                        self._on_overdue(message)
                    elif message.type == "began" and "folder" in message.fields:
                        self.folder = Path(message.fields["folder"])
                    self._inbox.put(message)
            except EOFError:
                message = self._death()
            except Exception as error:
                message = Message("error", {"kind": "defect", "text": f"The engine cannot be understood: {error!r}"})
        self._last = message
        self._inbox.put(message)

    def _death(self) -> Message:
        code = self._process.wait()
        self._log.seek(0)
        said = self._log.read().decode(errors="replace").strip()[-2000:]
        text = f"The engine ended without an answer (exit code {code}). Its guardian makes any bench safe. {said}"
        return Message("error", {"kind": "defect", "text": text.strip(), "folder": self.folder})


def error_of(last: Message) -> Error:
    """The exception for an error message, with the way to carry on."""
    error = _ERRORS.get(last.fields["kind"], Error)(f"{last.fields['text']} {_how_to_carry_on(last)}".strip())
    if last.fields.get("folder"):
        error.folder = Path(last.fields["folder"])
    return error


def _how_to_carry_on(last: Message) -> str:
    if not last.fields.get("folder"):
        return ""
    saved = f"The run is saved up to its last checkpoint. Carry on with labckf.resume({str(last.fields['folder'])!r})"
    return f"{saved}, and any functions. {last.fields.get('beyond_reach', '')}".strip()


def _find() -> str:
    found = os.environ.get("LABCKF_ENGINE") or (str(BUNDLED) if BUNDLED.is_file() else shutil.which("labckf"))
    if found is None:
        raise Error("There is no engine. Install the wheel, or set LABCKF_ENGINE to the path of the labckf program.")
    return found


def _start(log: Any) -> subprocess.Popen[bytes]:
    program = _find()
    # Out of reach of whatever is sent to Python's console or process group, as when Jupyter restarts its kernel.
    apart: dict[str, Any]
    if sys.platform == "win32":
        apart = {"creationflags": subprocess.CREATE_NO_WINDOW}
    else:
        apart = {"start_new_session": True}
    command = [program, "engine", "--caller", str(os.getpid())]
    try:
        process = subprocess.Popen(
            command, bufsize=0, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=log, **apart
        )
    except OSError as error:
        log.close()
        raise Error(f"The engine {program} cannot be started: {error}") from error
    _widen(process.stdin, process.stdout)
    return process


def _widen(*pipes: Any) -> None:
    """A wider pipe takes a batch in fewer turns of the two processes."""
    if sys.platform == "linux":
        import fcntl

        for pipe in pipes:
            with contextlib.suppress(OSError, AttributeError):
                fcntl.fcntl(pipe, fcntl.F_SETPIPE_SZ, _PIPE_BYTES)
