"""Somebody else's transmitter and link, which know nothing of LabCkf.

    python3 foreign_lab.py FOLDER key=value ...

Writes sent.npy and capture.npz, and prints the SNR in dB that a matched filter and one gain would give.
"""

import sys
from types import SimpleNamespace

import numpy as np
from numpy.fft import fft, fftfreq, ifft

BAUD, ROLL_OFF, PER_SYMBOL = 28e9, 0.2, 3
TAPS = {7: 6, 9: 5, 11: 9, 15: 14}

p = SimpleNamespace(
    prbs=0,  # the shift register's length; 0 draws `length` symbols at random
    length=4096,
    bits=4,  # a symbol
    q_delay=0,  # Q is I, this many symbols later
    y_delay=0,  # a second polarisation that is the first, this many symbols later
    own_y=0,  # a second polarisation with symbols of its own
    snr_db=17,
    drive=0,  # the modulator's sine, in radians at the RMS
    dispersion=0,  # ps/nm
    wire=0,  # no carrier at all
    symbols=30000,  # captured
    seed=1,
)
for key, value in (word.split("=") for word in sys.argv[2:]):
    setattr(p, key, float(value) if "." in value else int(value))
rng = np.random.default_rng(p.seed)


def pattern():
    length = 2**p.prbs - 1 if p.prbs else p.length
    if p.prbs:
        stream = [1] * p.prbs
        while len(stream) < length * p.bits:
            stream.append(stream[-p.prbs] ^ stream[-TAPS[p.prbs]])
    else:
        stream = rng.integers(2, size=length * p.bits)
    gray = np.reshape(stream, (length, 2, p.bits // 2))
    levels = 2 * np.bitwise_xor.accumulate(gray, axis=2) @ 2 ** np.arange(p.bits // 2)[::-1] + 1 - 2 ** (p.bits // 2)
    return levels[:, 0] + 1j * (np.roll(levels[:, 0], p.q_delay) if p.q_delay else levels[:, 1])


x = pattern()
sent = np.array([x, np.roll(x, p.y_delay)] if p.y_delay else [x, pattern()] if p.own_y else [x])
np.save(sys.argv[1] + "/sent.npy", sent.T.squeeze())

unit = sent / np.sqrt(2 * (2**p.bits - 1) / 3)
f = fftfreq(PER_SYMBOL * len(x), 1 / PER_SYMBOL)
pulse = np.cos(np.pi / 2 * np.clip((abs(f) - (1 - ROLL_OFF) / 2) / ROLL_OFF, 0, 1))
wave = ifft(np.tile(fft(unit), PER_SYMBOL) * pulse) * PER_SYMBOL
if p.drive:
    scale = p.drive * np.sqrt(2)
    wave = (np.sin(scale * wave.real) + 1j * np.sin(scale * wave.imag)) / scale

noise_power = 10 ** (-p.snr_db / 10)
clean = ifft(fft(wave) * pulse)[:, ::PER_SYMBOL]
gain = np.vdot(unit, clean) / np.vdot(unit, unit)
print(-10 * np.log10(np.mean(abs(clean / gain - unit) ** 2) + noise_power / abs(gain) ** 2))

wave = ifft(fft(wave) * np.exp(1j * np.pi * p.dispersion * 1e-3 * (1550e-9 * f * BAUD) ** 2 / 299792458))
n = np.arange(PER_SYMBOL * p.symbols)
field = wave[:, (n + rng.integers(wave.shape[1])) % wave.shape[1]]
if len(field) == 2:
    field = np.array([[0.8, 0.6j], [0.6j, 0.8]]) @ field
field = field + np.sqrt(PER_SYMBOL * noise_power / 2) * (rng.normal(size=(*field.shape, 2)) @ [1, 1j])
rate = PER_SYMBOL * BAUD
walk = np.cumsum(rng.normal(0, np.sqrt(2 * np.pi * 20e3 / rate), len(n)))
field = field if p.wire else field * np.exp(1j * (2 * np.pi * 310e6 * n / rate + walk))
volts = 0.04 * np.array([part for lane in field for part in (lane.real, lane.imag)])

# The scope's clock is 30 ppm off.
np.savez(sys.argv[1] + "/capture.npz", volts=volts.T.astype(np.float32), sample_rate_hz=rate * (1 + 30e-6))
