"""The tests drive the engine of `dotnet build`, or the one that LABCKF_ENGINE names."""

import os
import subprocess

import pytest
from support import ENGINE, ROOT, until


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    assert ENGINE.is_file(), "Run dotnet build first."
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("LABCKF_ENGINE", str(ENGINE))
    monkeypatch.setenv("LABCKF_LOCK_DIR", str(tmp_path / "locks"))
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join(str(ROOT / each) for each in ("src/python", "tests/python")))


@pytest.fixture
def start():
    """Starts processes that end with the test."""
    started = []

    def start(*command, **options):
        started.append(subprocess.Popen([str(word) for word in command], text=True, **options))
        return started[-1]

    yield start
    for process in reversed(started):
        process.kill()
        process.communicate()


@pytest.fixture
def served_bench(start, tmp_path):
    """The file of virtual instruments that outlive any engine."""
    start(ENGINE, "bench", "simulate", "--out", tmp_path, stdout=subprocess.DEVNULL)
    bench = tmp_path / "bench.toml"
    until(bench.is_file)
    bench.write_text(bench.read_text().replace("[awg]\n", "[awg]\nmax_samples = 32768\n"))
    return bench
