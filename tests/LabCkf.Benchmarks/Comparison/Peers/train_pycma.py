"""Trains free points with pycma's CMA-ES. Our simulator sends each generation and returns its cross-entropies.

The constants are the best of about 30 settings, tried on one or two of the seeds 11 to 13 at 16 or 64 Mi symbols:
populations from 6 to 96, frames from 512 to 32768 symbols, first sigmas from 0.025 to 0.09, and fresh or repeated
noise. A diagonal covariance, mirrored samples and a planned fall of sigma made no clear gain.
"""

import base64
import math

import cma
import harness
import numpy as np

POPULATION = 8
FIRST_SIGMA = 0.05
# Common random numbers, which only a simulator can give. They help a little, but only with long frames.
REPEAT_NOISE = True


def frame_symbols(budget_symbols):
    """16384 for a budget of 16 Mi. A short frame seldom holds a false lock, so its rank says little."""
    return 4 * math.isqrt(budget_symbols)


def cross_entropies_bits(candidates, symbols):
    packed = base64.b64encode(np.array(candidates).tobytes()).decode()
    harness.send({"candidates": packed, "frameSymbols": symbols, "repeatNoise": REPEAT_NOISE})
    return harness.receive()


def train(job):
    options = {"popsize": POPULATION, "seed": job["seed"], "verbose": -9}
    strategy = cma.CMAEvolutionStrategy(job["start"], FIRST_SIGMA, options)
    average = harness.RunningAverage()

    symbols = frame_symbols(job["symbols"])
    generations = job["symbols"] // (POPULATION * symbols)
    for _ in range(generations):
        candidates = strategy.ask()
        strategy.tell(candidates, cross_entropies_bits(candidates, symbols))
        average.add(strategy.mean)

    return average.value, generations * POPULATION * symbols, generations


if __name__ == "__main__":
    harness.serve(train)
