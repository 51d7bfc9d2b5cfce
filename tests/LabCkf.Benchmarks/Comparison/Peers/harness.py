"""The Python side of PeerMethod.cs: one JSON object to a line, on standard input and output."""

import json
import sys
import time

import numpy as np

# As in our own methods, the result remembers about this share of the steps so far.
AVERAGED_SHARE = 0.1


class RunningAverage:
    def __init__(self):
        self.value = 0.0
        self._steps = 0

    def add(self, coordinates):
        weight = 1 / (1 + AVERAGED_SHARE * self._steps)
        self.value = self.value + weight * (unit_power(coordinates) - self.value)
        self._steps += 1


def unit_power(coordinates):
    return coordinates / np.sqrt(2 * np.mean(coordinates**2))


def send(message):
    print(json.dumps(message), flush=True)


def receive():
    line = sys.stdin.readline()
    return json.loads(line) if line else None


def serve(train):
    """Answers each job with `train(job)`: the coordinates i0, q0, i1, q1 ..., the symbols sent and the queries."""
    while job := receive():
        start = time.process_time()
        coordinates, symbols, queries = train(job)
        seconds = time.process_time() - start
        send({"coordinates": coordinates.tolist(), "symbols": symbols, "queries": queries, "cpuSeconds": seconds})
