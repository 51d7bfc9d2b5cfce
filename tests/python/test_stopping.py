import os
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from support import DEADLINE_S, ENGINE, awgn, events, has_stopped, laser_is_on, manifest, short, until

import labckf

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="It sends POSIX signals.")

# The fork holds the engine's pipes open, as a pool of workers would.
ON_A_FUNCTION = """
import os, sys, time, labckf, support
calls = []
def awgn(sent, points, seeds):
    calls.append(sent)
    if len(calls) == 3:
        if os.fork() == 0:
            os._exit(len(sys.stdin.read()))
        print(flush=True)
        time.sleep(support.DEADLINE_S)
    return support.awgn(sent, points, seeds)
labckf.train(channel=awgn, order=8, iterations=5, out="run", **support.short())
"""

ON_A_BENCH = """
import signal, time, labckf, support
signal.signal(signal.SIGINT, signal.default_int_handler)
waits = [support.DEADLINE_S]
def recover(received, points):
    print("recovering", flush=True)
    time.sleep(waits.pop())
labckf.train(bench="bench.toml", order=4, out="run", no_replay=True, recovery=recover, instruments={"bias.i_v": print})
"""

BIAS = """
[instruments.bias]
address = "function"
settings.i_v = { min = 0, max = 4, safe = 0, value = 1 }
"""


def test_a_killed_python_leaves_a_run_that_resumes_exactly(start):
    python = start(sys.executable, "-c", ON_A_FUNCTION, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
    python.stdout.readline()
    python.kill()
    python.wait()
    until(lambda: has_stopped("run"))
    straight = labckf.train(channel=awgn, order=8, iterations=5, **short())

    command = subprocess.run([ENGINE, "resume", "run"], capture_output=True, text=True)
    assert manifest("run")["training"]["iterations"] == 2
    resumed = labckf.resume("run", channel=awgn)

    assert command.returncode == 2
    assert "labckf.resume" in command.stderr
    assert "hardware behind your function 'awgn'" in command.stderr
    assert np.array_equal(resumed.points, straight.points)


@pytest.mark.parametrize("stop", [signal.SIGINT, getattr(signal, "SIGKILL", None)])
def test_our_instruments_are_safe_however_python_ends_and_the_rest_is_named(stop, start, served_bench):
    served_bench.write_text(served_bench.read_text() + BIAS)
    python = start(sys.executable, "-c", ON_A_BENCH, stdout=subprocess.PIPE, start_new_session=True)
    assert [python.stdout.readline(), python.stdout.readline()] == ["1.0\n", "recovering\n"]
    until(lambda: '"Laser":true' in Path("run/outputs.json").read_text())

    os.killpg(python.pid, stop)
    last_words = python.communicate(timeout=DEADLINE_S)[0]
    until(lambda: has_stopped("run"))

    outcome = manifest("run")["outcome"]
    assert not laser_is_on(served_bench)
    assert "nothing can reach 'bias.i_v'" in events("run", "note")[0]["message"]
    if stop == signal.SIGINT:
        assert (last_words, outcome["status"]) == ("0.0\n", "interrupted")
    else:
        assert "MAY NOT BE SAFE. Could not set 'bias.i_v' to 0" in outcome["message"]
