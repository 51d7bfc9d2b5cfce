"""Runs the scripts of tests/matlab in Octave."""

import os
import shutil
import signal
import subprocess
import sys

import pytest
from support import DEADLINE_S, ROOT, has_stopped, manifest, until

pytestmark = pytest.mark.skipif(
    shutil.which("octave-cli") is None and "LABCKF_REQUIRE_PEERS" not in os.environ, reason="It needs Octave."
)


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    """Where Octave keeps its temporary files, under a name that a shell would misread."""
    folder = tmp_path / "it's a $földer"
    folder.mkdir()
    monkeypatch.setenv("TMPDIR", str(folder))
    monkeypatch.setenv("DOTNET_EnableDiagnostics", "0")
    return folder


def octave(code):
    paths = ["--path", ROOT / "src/matlab", "--path", ROOT / "tests/matlab"]
    return ["octave-cli", "--norc", "--quiet", "--no-history", *paths, "--eval", code]


@pytest.mark.parametrize("script", sorted(path.stem for path in (ROOT / "tests/matlab").glob("test_*.m")))
def test_script(script, scratch):
    subprocess.run(octave(script), check=True, timeout=DEADLINE_S)

    assert not list(scratch.iterdir())


@pytest.mark.skipif(sys.platform == "win32", reason="It sends POSIX signals.")
@pytest.mark.parametrize("stop", [signal.SIGINT, getattr(signal, "SIGKILL", None)])
def test_the_engine_stops_when_octave_is_interrupted_or_killed(stop, start, scratch):
    waits = f"@(sent, points) evalc('fclose(fopen(''waiting'', ''w'')); pause({DEADLINE_S})')"
    process = start(*octave(f"labckf.train('channel', {waits}, 'order', 4, 'out', 'run')"))
    until(lambda: os.path.exists("waiting"))

    process.send_signal(stop)
    process.wait(DEADLINE_S)
    until(lambda: has_stopped("run"))

    assert manifest("run")["outcome"]["status"] == "interrupted"
