from __future__ import annotations

import sys

_BAR_COLUMNS = 20
_LINE_COLUMNS = 79


def say(text: str, end: str = "\n") -> None:
    # pythonw has no standard error.
    if sys.stderr is not None:
        print(text, end=end, file=sys.stderr, flush=True)


class Display:
    """Shows messages, and a bar for each stage. Where nothing can be redrawn, a stage gets a line for each tenth."""

    def __init__(self, shows_progress: bool) -> None:
        self._shows_progress = shows_progress
        self._can_redraw = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
        self._has_bar = False
        self._last_line: tuple[str, int] | None = None

    def say(self, text: str) -> None:
        self.clear()
        say(text)

    def show(self, stage: str, fraction: float, text: str) -> None:
        if not self._shows_progress:
            return
        words = f"{int(100 * fraction):3d}% {stage}" + (f": {text}" if text else "")
        tenths = int(10 * fraction)
        if self._can_redraw:
            bar = "#" * int(_BAR_COLUMNS * fraction)
            line = f"[{bar:{_BAR_COLUMNS}}] {words}"
            say(f"\r{line:{_LINE_COLUMNS}.{_LINE_COLUMNS}}", end="")
            self._has_bar = True
        elif tenths > 0 and self._last_line != (stage, tenths):
            say(words)
            self._last_line = (stage, tenths)

    def clear(self) -> None:
        if self._has_bar:
            say(f"\r{'':{_LINE_COLUMNS}}\r", end="")
            self._has_bar = False
