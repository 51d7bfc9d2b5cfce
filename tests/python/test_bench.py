"""Functions on a bench. The instruments are those of examples/python, which are NumPy alone."""

import csv
import shutil
from pathlib import Path

import numpy as np
import pytest
from own_instruments import BENCH, Desk
from support import SMALL_TEST, events, manifest, short

import labckf

QPSK = {"constellation": "qam", "order": 4, "bench": BENCH, **SMALL_TEST}


class WatchedDesk(Desk):
    def __init__(self):
        super().__init__()
        self.biases = []

    def set_bias(self, volts):
        self.biases.append(volts)
        super().set_bias(volts)


def snr_db(loss_db):
    """0.2 V at full scale, 12 dB of headroom, and a matched filter that passes half of the noise."""
    return 20 * np.log10(0.2 / 0.012) - 12 + 10 * np.log10(2) - loss_db


def matched_filter(volts, sent):
    """For two samples a symbol, one clock and no carrier."""
    samples = (volts[0] + 1j * volts[1])[: 2 * len(sent)]
    frequency = abs(np.fft.fftfreq(len(samples), 1 / 2))
    spectrum = np.fft.fft(samples) * np.cos(np.pi / 2 * np.clip((frequency - 0.45) / 0.1, 0, 1))
    delay = abs(np.fft.ifft(spectrum * np.tile(np.fft.fft(sent), 2).conj())).argmax()
    symbols = np.roll(np.fft.ifft(spectrum), -delay)[::2]
    return symbols * np.vdot(sent, sent) / np.vdot(sent, symbols)


def test_a_setter_is_tuned_logged_ramped_and_left_safe():
    desk = WatchedDesk()
    bench = Path(shutil.copy(BENCH, "."))
    tune = [{"key": "bias.i_v", "min": 0.5, "max": 3.5, "probe": 0.3}]

    result = labckf.train(bench=bench, order=16, iterations=12, no_replay=True, **short(tune=tune), **desk.functions())

    last = events(result.folder, "iteration")[-1]
    assert manifest(result.folder)["tuned"]["bias.i_v"] == pytest.approx(Desk.BEST_BIAS_V, abs=0.5)
    assert last["readings"]["bias.loss_db"] < 2
    assert max(abs(np.diff(desk.biases))) <= 0.5 + 1e-9
    assert desk.biases[0] == desk.biases[-1] == 0

    # As on a colleague's PC.
    bench.unlink()
    with pytest.raises(ValueError, match="Say where to score it"):
        labckf.evaluate(result)


def test_a_setter_is_swept_through_our_dsp():
    grid = "constellation = 'qam'\norder = 4\n[grid]\nset.bias.i_v = [1, 2]"
    Path("bias.toml").write_text(grid)

    swept = labckf.sweep("bias.toml", bench=BENCH, **SMALL_TEST, **Desk().functions())

    rows = list(csv.DictReader((swept.folder / "results.csv").read_text().splitlines()))
    assert [float(row["snr_db_mean"]) for row in rows] == pytest.approx([snr_db(2), snr_db(0)], abs=0.3)


def test_a_setter_is_never_given_a_value_beyond_its_limits():
    desk = WatchedDesk()

    with pytest.raises(ValueError, match=r"'bias\.i_v' to 5 V, above its 'max'"):
        labckf.evaluate(**QPSK, settings={"set.bias.i_v": 5}, **desk.functions())

    assert desk.biases == []


class FaultyDesk(WatchedDesk):
    """Its supply takes each value, and then raises at the calls that are listed."""

    def __init__(self, error, *calls):
        super().__init__()
        self.error, self.calls = error, calls

    def set_bias(self, volts):
        super().set_bias(volts)
        if len(self.biases) in self.calls:
            raise self.error


@pytest.mark.parametrize(
    ("error", "raised"), [(KeyboardInterrupt(), KeyboardInterrupt), (OSError("busy"), labckf.FunctionError)]
)
def test_a_setter_that_is_cut_short_is_still_ramped_to_its_safe_value(error, raised):
    desk = FaultyDesk(error, 5)

    with pytest.raises(raised):
        labckf.evaluate(**QPSK, settings={"set.bias.i_v": 3}, **desk.functions())

    assert desk.biases == [0, 0.5, 1, 1.5, 2, 1.5, 1, 0.5, 0]


def test_a_setters_bad_shot_repeats_its_step_and_a_fault_on_the_way_down_still_ends_safe():
    repeating, failing = FaultyDesk(labckf.BadShot("busy"), 4), FaultyDesk(OSError("busy"), 5)

    for desk in (repeating, failing):
        labckf.evaluate(**QPSK, settings={"set.bias.i_v": 1.5}, **desk.functions())

    assert repeating.biases == [0, 0.5, 1, 1.5, 1.5, 1, 0.5, 0]
    assert failing.biases == [0, 0.5, 1, 1.5, 1, 0]


def test_a_setter_that_the_bench_file_lacks_is_named():
    functions = Desk().functions()
    functions["instruments"]["bias.q_v"] = print

    with pytest.raises(ValueError, match=r"'bias\.q_v', which would never be called"):
        labckf.evaluate(**QPSK, **functions)


def test_a_receiver_of_ones_own_is_used_and_what_does_not_fit_is_repeated():
    calls = []

    def receiver(volts, sent, sample_rate_hz):
        calls.append(sample_rate_hz)
        if len(calls) == 2:
            raise labckf.BadShot("no convergence")
        return np.roll(matched_filter(volts, sent), 1 if len(calls) == 3 else 0)

    result = labckf.evaluate(**QPSK, out="run", receiver=receiver, **Desk().functions())

    faults = " ".join(fault["message"] for fault in events("run", "fault"))
    assert result.figures["snr_db"].mean == pytest.approx(snr_db(2), abs=0.3)
    assert calls[0] == pytest.approx(64e9)
    assert "no convergence" in faults
    assert "does not match this upload" in faults


def test_a_capture_that_fails_is_named_and_the_setter_still_goes_to_its_safe_value():
    desk = WatchedDesk()
    functions = {**desk.functions(), "capture": lambda samples: desk.capture(samples // 2)}

    with pytest.raises(
        labckf.FunctionError, match=r"capture function '<lambda>' returned 2 x \d+ values, not at least"
    ):
        labckf.evaluate(**QPSK, **functions)

    assert desk.biases == [0, 0.5, 1, 0.5, 0]
