import json
import subprocess
import threading
import time
from pathlib import Path

import numpy as np
import pytest
from support import DEADLINE_S, ENGINE, QAM16_BITS, SMALL_TEST, awgn, events, manifest, short

import labckf


def test_a_function_is_trained_through_on_the_callers_thread_and_the_run_loads_again():
    seen = []

    def link(sent, points, seeds, indices):
        assert sent.dtype == points.dtype == np.complex128
        assert np.array_equal(sent, np.take_along_axis(points, indices, axis=1))
        seen.append((threading.current_thread(), points.shape[1]))
        return awgn(sent, points, seeds)

    options = {"runs": 2, "symbols": 100_000, "settings": {"final_test": "gaussian-only"}}
    result = labckf.train(channel=link, order=16, iterations=30, out="a földer/run", **options)
    loaded = labckf.load("a földer/run")

    assert set(seen) == {(threading.current_thread(), 16)}
    assert QAM16_BITS + 0.02 < result.figures["mi"].mean < np.log2(11)
    assert np.mean(abs(result.points) ** 2) == pytest.approx(1)
    assert np.array_equal(loaded.points, result.points)
    assert (loaded.figures, repr(loaded)) == (result.figures, repr(result))
    assert "the channel function 'link'" in repr(result)
    assert result._repr_png_().startswith(b"\x89PNG")
    assert "<img" in result._repr_html_()


def test_keywords_are_the_commands_options():
    Path("quick.toml").write_text('final_test = "gaussian-only"')
    words = "--channel nlpn --launch-power -3.5 --order 4 --max-queries 2 --objective gmi --rival false --runs 2"
    command = [ENGINE, "train", "quick.toml", *words.split(), "--symbols", "4000", "--json"]
    printed = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)

    result = labckf.train(
        Path("quick.toml"),
        channel="nlpn",
        launch_power=-3.5,
        order=np.int64(4),
        max_queries=2,
        objective="gmi",
        rival=False,
        **SMALL_TEST,
    )

    assert (result.results["settings"], result.results["gmi"]) == (printed["settings"], printed["gmi"])
    assert sorted(result.labels) == [0, 1, 2, 3]


def test_arrays_and_results_stand_for_files():
    levels, gray = np.array([-3, -1, 1, 3]), np.array([0, 1, 3, 2])
    points, labels = (levels[:, None] + 1j * levels).ravel(), (4 * gray[:, None] + gray).ravel()

    scored = labckf.evaluate(points, labels=labels, channel=awgn, rival=False, runs=2, symbols=100_000)
    tracked = labckf.track(scored, channel=awgn, iterations=2, rival=False, **SMALL_TEST)

    assert scored.figures["gmi"].mean == pytest.approx(QAM16_BITS, abs=0.015)
    assert scored.folder is None
    assert scored.picture.startswith(b"\x89PNG")
    assert np.array_equal(tracked.labels, labels)
    assert tracked.results["tracking"]["iterations"] == 2


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"ordr": 16}, "Did you mean 'order'"),
        ({"order": 3}, "order: .* from 4 to 1024"),
        ({"order": 4, "settings": {"order": 8}}, "set one thing"),
        ({"snr": float("nan")}, "snr cannot be nan"),
        ({"laser": print}, "cannot be the laser"),
        ({"shutter": print}, "cannot be the shutter"),
        ({"instruments": {"laser.power_dbm": print}}, "cannot be the laser"),
        ({"instruments": {"voa.shutter": print}}, "cannot be the shutter"),
        ({"receiver": print}, "receiver function 'print' has no effect without a bench"),
        ({"loss": print, "objective": "gmi"}, "gmi is a loss of its own"),
        ({"channel": "function"}, "from Python or MATLAB"),
    ],
)
def test_bad_input_is_named_and_leaves_no_run(options, message, tmp_path):
    with pytest.raises(ValueError, match=message):
        labckf.train(**options)

    assert not list(tmp_path.glob("runs/*"))


def raises(sent):
    raise KeyError("no light")


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        (raises, "raised KeyError: 'no light'"),
        (lambda sent: time.sleep(DEADLINE_S), "did not return within 10 s"),
        (lambda sent: np.where(np.arange(512) == 77, np.nan, sent), "returned NaN"),
        (lambda sent: sent.T, "returned 512 x 16 values, not 16 x 512"),
        (lambda sent: sent.real, "returned real numbers"),
        (lambda sent: None, "returned nothing"),
        (lambda sent: "done", "returned a str"),
    ],
)
def test_a_function_that_fails_is_named_and_its_iterations_are_kept(fault, message):
    calls = []

    def link(sent, points):
        calls.append(sent)
        return sent if len(calls) < 3 else fault(sent)

    with pytest.raises(labckf.FunctionError, match=f"channel function 'link' {message}") as caught:
        labckf.train(channel=link, order=4, timeout_s=10 if "within" in message else None, **short())

    assert manifest(caught.value.folder)["training"]["iterations"] == 2
    assert isinstance(caught.value.__cause__, KeyError) == (fault is raises)


def test_a_bad_shot_is_repeated_and_logged_but_not_for_ever():
    calls = []

    def link(sent, points):
        calls.append(sent)
        raise labckf.BadShot("the lock was lost")

    with pytest.raises(labckf.FunctionError, match="3 bad shots in a row") as caught:
        labckf.train(channel=link, order=4, **short(**{"function.retries": 2}))

    assert np.array_equal(calls[0], calls[2])
    assert ["the lock was lost" in fault["message"] for fault in events(caught.value.folder, "fault")] == [True] * 3


def test_a_loss_of_ones_own_is_lowered_and_the_log_still_holds_a_rate():
    def power_in_q(received, sent, points):
        return 10 * np.mean(received.imag**2)

    result = labckf.train(
        channel="awgn", snr=5, order=4, loss=power_in_q, iterations=40, **short(**{"ckf.probe_pairs": None})
    )

    assert np.mean(result.points.imag**2) < 0.25
    # QPSK carries 1.72 bit here, and probes about it carry less. The entropy less the loss would be negative.
    assert 1.4 < events(result.folder, "iteration")[0]["rate"] < 1.72


def test_a_recovery_of_ones_own_is_used_and_qam_keeps_its_ambiguity_resolved():
    def fourth_power(received, points):
        phase = np.angle(-np.convolve(received**4, np.ones(41), "same")) / 4
        return received * np.exp(-1j * phase)

    def decide(received, points):
        return points[abs(received[:, None] - points).argmin(axis=1)]

    assert labckf.evaluate("qam", order=4, recovery=fourth_power, **SMALL_TEST).figures["mi"].mean > 1.99
    with pytest.raises(labckf.FunctionError, match="recovery function 'decide' changed the magnitude") as caught:
        labckf.train(order=4, recovery=decide, **short())
    assert manifest(caught.value.folder)["outcome"]["message"].startswith("The recovery function")
