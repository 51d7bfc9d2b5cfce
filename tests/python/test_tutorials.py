"""Types the tutorials' commands into an empty folder. packaging/check-wheels follows the notebook's page."""

import json
import math
import os
import subprocess
import sys
from pathlib import Path

import pytest
from support import DEADLINE_S, ENGINE, QAM16_BITS, ROOT, laser_is_on, manifest, until
from tutorial import quoted, steps_of

# No constellation carries more at the pages' 10 dB.
CAPACITY_BITS = math.log2(1 + 10)


class Student:
    """Has one terminal for commands, and a second for the simulator."""

    def __init__(self, start, log):
        self._start, self._log, self._simulator = start, log, None

    def follow(self, page):
        for step in steps_of(page):
            if step.language == "toml":
                Path(quoted(step.lead_in)[-1]).write_text(step.code)
            else:
                assert step.language == "sh"
                step.assert_promises_kept("".join(map(self._type, step.code.splitlines())))

    def _type(self, line):
        if line.startswith("labckf bench simulate"):
            return self._serve(line)
        done = subprocess.run(line, shell=True, capture_output=True, text=True, timeout=DEADLINE_S)
        assert done.returncode == 0, f"{line}\n{done.stderr}"
        return done.stdout + done.stderr

    def _serve(self, line):
        if self._simulator is not None:
            self._simulator.terminate()
            self._simulator.wait(DEADLINE_S)
        with self._log.open("w") as log:
            self._simulator = self._start("sh", "-c", f"exec {line}", stdout=log, stderr=log)
        until(lambda: "Serving" in self._log.read_text() or self._simulator.poll() is not None)
        assert self._simulator.poll() is None, self._log.read_text()
        return self._log.read_text()


@pytest.fixture
def student(start, tmp_path_factory, monkeypatch):
    if sys.platform == "win32":
        pytest.skip("Needs sh.")
    tools = tmp_path_factory.mktemp("tools")
    (tools / "labckf").symlink_to(ENGINE)
    monkeypatch.setenv("PATH", str(tools), prepend=os.pathsep)
    return Student(start, tools / "simulator.log")


def test_five_minutes_turn_a_loss_into_a_higher_rate(student):
    student.follow("five-minutes.md")

    first, joint = (manifest(f"runs/{name}")["results"] for name in ("first", "joint"))
    assert first["gmi"]["mean"] + 0.03 < joint["gmi"]["mean"] < CAPACITY_BITS
    assert joint["gain_over_rival"]["mean"] + joint["gain_over_rival"]["ci95"] >= 0


def test_two_cables_lead_to_a_trained_bench_that_is_left_dark(student):
    student.follow("first-bench.md")

    # The simulated lasers' phase noise differs from run to run, and a cycle slip is dear in so short a test.
    lanes = manifest("runs/first")["results"]["per_polarisation"]
    assert all(QAM16_BITS - 0.5 < lanes[name]["gmi"]["mean"] < CAPACITY_BITS for name in "xy")
    assert not laser_is_on(Path("bench.toml"))


def test_the_example_notebook_has_the_cells_of_its_page():
    cells = json.loads((ROOT / "examples/python/first.ipynb").read_text(encoding="utf-8"))["cells"]

    assert ["".join(cell["source"]) for cell in cells if cell["cell_type"] == "code"] == [
        step.code for step in steps_of("notebook.md") if step.language == "python"
    ]
