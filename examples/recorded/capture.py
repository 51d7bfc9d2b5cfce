"""Stands in for an AWG, a link and a scope: python capture.py EXPORT_FOLDER [SNR_DB] [SEED] writes capture.csv."""

import json
import sys
from pathlib import Path

import numpy as np

export = Path(sys.argv[1])
snr_db = float(sys.argv[2]) if len(sys.argv) > 2 else 17
rng = np.random.default_rng(int(sys.argv[3]) if len(sys.argv) > 3 else 1)
play = json.loads((export / "waveform.json").read_text())["play"]
arrays = np.load(export / "waveform.npz")
loop = np.column_stack([arrays[name] for name in ("waveform", "waveform_y") if name in arrays])
rate_hz, linewidth_hz, offset_hz = play["sample_rate_hz"], 100e3, 150e6

# The scope starts anywhere in the loop.
n = np.arange(int(1.01 * play["least_capture_s"] * rate_hz))
field = loop[(n + rng.integers(len(loop))) % len(loop)]
if loop.shape[1] == 2:  # the fibre mixes the two polarisations
    field = field @ np.array([[0.8, 0.6j], [0.6j, 0.8]])
phase = (
    np.cumsum(rng.normal(0, np.sqrt(2 * np.pi * linewidth_hz / rate_hz), len(n))) + 2 * np.pi * offset_hz / rate_hz * n
)
variance = np.mean(abs(loop) ** 2) * rate_hz / play["symbol_rate_baud"] / 10 ** (snr_db / 10)
field = field * np.exp(1j * phase)[:, None] + rng.normal(0, np.sqrt(variance / 2), (*field.shape, 2)) @ [1, 1j]
names = ["i", "q"] if loop.shape[1] == 1 else ["xi", "xq", "yi", "yq"]
formats = ["%.8e"] + ["%.4f"] * len(names)
np.savetxt(
    "capture.csv", np.c_[n / rate_hz, field.view(float)], formats, ",", header=",".join(["time", *names]), comments=""
)
