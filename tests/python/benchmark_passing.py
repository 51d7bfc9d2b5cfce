"""What share of a default run goes on passing samples to a function and back.

    python tests/python/benchmark_passing.py [--cpu]

The time from one call's end to the next call's start is passing alone when both belong to one query. So a first run
makes each query eight batches of the default size. The default run then shows how many symbols pass, and in what time.
On a busy Linux PC, --cpu counts the processor time of Python and the engine in place of the clock's.
"""

import os
import statistics
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import labckf

BATCH_SYMBOLS = 64 * 2048
BATCHES = 8


def now():
    if "--cpu" not in sys.argv:
        return time.perf_counter()
    ended = os.times()
    engines = Path(f"/proc/self/task/{os.getpid()}/children").read_text().split()
    # The number of another process's clock, as clock_getcpuclockid makes it.
    running = sum(time.clock_gettime(~int(engine) << 3 | 2) for engine in engines)
    return time.process_time() + running + ended.children_user + ended.children_system


class Link:
    """Adds noise that was drawn beforehand, so that the function itself hides as little as it can."""

    NOISE = np.random.default_rng(1).normal(0, 0.1, (1 << 21, 2)) @ [1, 1j]

    def __init__(self):
        self.calls = []
        self.random = np.random.default_rng(2)

    def __call__(self, sent, points):
        began = now()
        start = self.random.integers(len(self.NOISE) - sent.size)
        sent += self.NOISE[start : start + sent.size].reshape(sent.shape)
        self.calls.append((began, now(), sent.size))
        return sent


def timed(**options):
    link = Link()
    with tempfile.TemporaryDirectory() as folder:
        began = now()
        labckf.train(channel=link, out=f"{folder}/run", progress=False, **options)
        return now() - began, link.calls


def passing_seconds_per_symbol(iterations=20):
    settings = {
        "ckf.probe_pairs": 24 * BATCHES,
        "ckf.frame_symbols": 2048,
        "function.max_batch_symbols": BATCH_SYMBOLS,
        "final_test": "gaussian-only",
    }
    calls = timed(iterations=iterations, runs=1, symbols=1000, settings=settings)[1][: iterations * BATCHES]
    assert {symbols for _, _, symbols in calls} == {BATCH_SYMBOLS}
    gaps = [calls[n][0] - calls[n - 1][1] for n in range(BATCHES, len(calls)) if n % BATCHES]
    return statistics.mean(gaps) / BATCH_SYMBOLS


if __name__ == "__main__":
    each = passing_seconds_per_symbol()
    seconds, calls = timed()
    symbols = sum(size for _, _, size in calls)
    print(f"Passing takes {each * 1e9:.1f} ns a symbol, there and back.")
    print(f"The default run passed {symbols / 1e6:.1f} million symbols in {seconds:.1f} s.")
    print(f"Passing is {each * symbols / seconds:.1%} of that time.")
