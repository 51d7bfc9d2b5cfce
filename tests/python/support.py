import json
import os
import re
import socket
import sys
import time
from pathlib import Path

import numpy as np

ROOT = Path(__file__).resolve().parents[2]
BUILT = ROOT / "src/LabCkf.Cli/bin/Debug/net10.0" / ("LabCkf.Cli.exe" if sys.platform == "win32" else "LabCkf.Cli")
ENGINE = Path(os.environ.get("LABCKF_ENGINE", BUILT))
DEADLINE_S = 300

# By quadrature, at an Es/N0 of 10 dB.
QAM16_BITS = 3.164

SMALL_TEST = {"runs": 2, "symbols": 4000, "progress": False}


def short(**settings):
    """Keywords for a training with small batches and a small test."""
    small = {"final_test": "gaussian-only", "ckf.probe_pairs": 6, "ckf.frame_symbols": 512}
    return {**SMALL_TEST, "settings": {**small, **settings}}


def awgn(sent, points, seeds):
    """10 dB. The noise follows from the seeds, so that a run repeats exactly."""
    noise = np.array([np.random.default_rng(seed).normal(0, np.sqrt(0.05), (sent.shape[1], 2)) for seed in seeds])
    return sent + noise @ [1, 1j]


def until(condition):
    deadline = time.monotonic() + DEADLINE_S
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def manifest(folder):
    return json.loads(Path(folder, "run.json").read_text(encoding="utf-8"))


def events(folder, kind):
    lines = Path(folder, "events.jsonl").read_text(encoding="utf-8").splitlines()
    return [event for event in map(json.loads, lines) if event["kind"] == kind]


def has_stopped(folder):
    return manifest(folder)["outcome"]["status"] != "running"


def laser_is_on(bench):
    """Asks the virtual laser itself."""
    port = re.search(r"\[laser\].*?::(\d+)::SOCKET", bench.read_text(), re.DOTALL).group(1)
    with socket.create_connection(("127.0.0.1", int(port)), timeout=DEADLINE_S) as laser, laser.makefile() as replies:
        laser.sendall(b"SOUR1:POW:STAT?\n")
        return int(replies.readline()) == 1
