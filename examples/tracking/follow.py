"""Follows a tracking run from another program:  python follow.py RUN

constellation.csv is replaced whole, so whatever is read from it is one constellation.
"""

import io
import sys
import time
from pathlib import Path

import numpy as np


def constellations(run, poll_s=1.0):
    """Yields the points in service, and again after each promotion or rollback."""
    last = None
    while True:
        try:
            text = Path(run, "constellation.csv").read_text()
        except (FileNotFoundError, PermissionError):  # not there yet, or being replaced on Windows
            text = last
        if text != last:
            last = text
            yield np.loadtxt(io.StringIO(text), delimiter=",", skiprows=1, usecols=(1, 2)) @ [1, 1j]
        time.sleep(poll_s)


if __name__ == "__main__":
    for points in constellations(sys.argv[1]):
        print(f"{len(points)} points, peak power {np.abs(points).max() ** 2:.3f}", flush=True)
