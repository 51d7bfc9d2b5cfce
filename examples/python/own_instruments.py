"""Your own AWG, scope and bias supply, with LabCkf's DSP, limits and retries.

`Desk` stands in for the instrument handles that you have open.
"""

from pathlib import Path

import numpy as np

import labckf

BENCH = Path(__file__).with_name("own.bench.toml")


class Desk:
    BEST_BIAS_V = 2.0

    def __init__(self):
        self.random = np.random.default_rng(1)
        self.playing = None
        self.bias_v = 0.0

    def play(self, waveform, amplitude_vpp):
        self.playing = waveform * amplitude_vpp / 2

    def capture(self, samples):
        start = self.random.integers(self.playing.shape[1])
        volts = self.playing.take(start + np.arange(samples), axis=1, mode="wrap")
        return volts * 10 ** (-self.read_loss() / 20) + self.random.normal(0, 0.012, volts.shape)

    def set_bias(self, volts):
        self.bias_v = volts

    def read_loss(self):
        return 2 * (self.bias_v - self.BEST_BIAS_V) ** 2

    def functions(self):
        instruments = {"bias.i_v": self.set_bias, "bias.loss_db": self.read_loss}
        return {"play": self.play, "capture": self.capture, "instruments": instruments}


if __name__ == "__main__":
    tune = [{"key": "bias.i_v", "min": 0.5, "max": 3.5, "probe": 0.3}]
    print(labckf.train(bench=BENCH, order=16, iterations=20, settings={"tune": tune}, **Desk().functions()))
