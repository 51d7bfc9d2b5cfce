from __future__ import annotations

from pathlib import Path


class Error(Exception):
    """Anything that LabCkf reports. Every instrument that it drives is safe, unless the message says otherwise."""

    folder: Path | None = None
    """The run that has stopped, if `labckf.resume` can carry on with it."""


class InputError(Error, ValueError):
    """A keyword or a file cannot be used."""


class ChannelError(Error, RuntimeError):
    """The bench or the channel has failed, retries included."""


class FunctionError(ChannelError):
    """A function of yours raised, hung or returned what cannot be used. What it raised is the `__cause__`."""


class StorageError(Error, OSError):
    """A file could not be written."""


class BadShot(Exception):
    """Raise this in a function that drives or receives, and the shot is repeated."""
