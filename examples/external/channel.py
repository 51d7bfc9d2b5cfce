"""An external channel for LabCkf. Replace link() with your own transmitter and receiver."""

import os
import time

import numpy as np


def link(sent, points, seed):
    """One frame: complex symbols in, one complex sample for each out. Here, noise at 15 dB."""
    noise = np.random.default_rng(seed).standard_normal((2, sent.size))
    return sent + (noise[0] + 1j * noise[1]) * np.sqrt(10 ** (-15 / 10) / 2)


def labckf_is_running():
    try:
        return time.time() - os.path.getmtime(alive) < 30
    except OSError:
        return False


def patiently(operation, *arguments):
    """On Windows a virus scanner may hold a new file for a moment."""
    for _ in range(600):
        try:
            return operation(*arguments)
        except PermissionError:
            time.sleep(0.05)
    return operation(*arguments)


folder = os.environ["LABCKF_EXCHANGE"]
alive, request, draft, reply = (
    os.path.join(folder, name) for name in ("alive", "request.bin", "reply.tmp", "reply.bin")
)
while labckf_is_running():
    if not os.path.exists(request):
        time.sleep(0.002)
        continue
    with patiently(open, request, "rb") as file:
        version, number, frames, length, order, is_test = np.fromfile(file, "<u4", 6).tolist()
        assert version <= 2
        seeds = np.fromfile(file, "<u4", frames)
        points = np.fromfile(file, "<c16", frames * order).reshape(frames, order)
        symbols = np.fromfile(file, f"<u{version}", frames * length).reshape(frames, length)
    patiently(os.remove, request)
    received = [link(points[k][symbols[k]], points[k], seeds[k]) for k in range(frames)]
    with open(draft, "wb") as file:
        file.write(np.array(number, "<u4").tobytes() + np.array(received, "<c8").tobytes())
    patiently(os.replace, draft, reply)
