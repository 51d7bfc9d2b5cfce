import os
import subprocess
import sys
import zipfile

from support import ROOT


def test_a_package_without_an_engine_does_not_hide_the_command_on_the_path(tmp_path):
    build = [sys.executable, "-B", "-m", "hatchling", "build", "--target", "wheel", "--directory", tmp_path]
    unpublished = {name: value for name, value in os.environ.items() if name != "LABCKF_PUBLISHED"}

    subprocess.run(build, cwd=ROOT / "src/python", env=unpublished, check=True)

    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        assert "labckf/_engine.py" in wheel.namelist()
        assert not any(b"labckf" in wheel.read(name) for name in wheel.namelist() if name.endswith("entry_points.txt"))
