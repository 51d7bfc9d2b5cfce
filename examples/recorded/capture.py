"""Stands in for an AWG, a link and a scope: python capture.py EXPORT_FOLDER [SNR_DB] [SEED] writes capture.csv."""
import json
import sys
from pathlib import Path

import numpy as np

export = Path(sys.argv[1])
snr_db = float(sys.argv[2]) if len(sys.argv) > 2 else 17
rng = np.random.default_rng(int(sys.argv[3]) if len(sys.argv) > 3 else 1)
play = json.loads((export / "waveform.json").read_text())["play"]
loop = np.load(export / "waveform.npz")["waveform"].ravel()
rate_hz, linewidth_hz, offset_hz = play["sample_rate_hz"], 100e3, 150e6

# The scope starts anywhere in the loop.
n = np.arange(int(1.01 * play["least_capture_s"] * rate_hz))
field = loop[(n + rng.integers(len(loop))) % len(loop)]
phase = np.cumsum(rng.normal(0, np.sqrt(2 * np.pi * linewidth_hz / rate_hz), len(n))) + 2 * np.pi * offset_hz / rate_hz * n
variance = np.mean(abs(loop) ** 2) * rate_hz / play["symbol_rate_baud"] / 10 ** (snr_db / 10)
field = field * np.exp(1j * phase) + rng.normal(0, np.sqrt(variance / 2), (len(n), 2)) @ [1, 1j]
np.savetxt("capture.csv", np.c_[n / rate_hz, field.real, field.imag], ["%.8e", "%.4f", "%.4f"], ",", header="time,i,q", comments="")
