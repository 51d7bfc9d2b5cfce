"""Puts the self-contained build that LABCKF_PUBLISHED names into the wheel. See packaging/wheel."""

import json
import os
import re
from pathlib import Path

from hatchling.builders.hooks.plugin.interface import BuildHookInterface
from hatchling.metadata.plugin.interface import MetadataHookInterface

# .NET 10 needs glibc 2.27.
PLATFORM_TAGS = {"linux-x64": "manylinux_2_27_x86_64", "win-x64": "win_amd64"}
NOT_ENGINE = {"docs", "examples", "matlab", "README.md"}


def published():
    """The folder and what it says of itself. Without one, the package looks for labckf on the PATH."""
    if "LABCKF_PUBLISHED" not in os.environ:
        return None, None
    folder = Path(os.environ["LABCKF_PUBLISHED"])
    return folder, json.loads((folder / "LabCkf.Cli.deps.json").read_text(encoding="utf-8"))


def python_version():
    """The engine's version as Python writes it: 0.3.0-alpha.0.12 is 0.3.0.dev12."""
    folder, parts = published()
    if folder is None:
        return "0.0.0"
    version = next(name.split("/")[1] for name in parts["libraries"] if name.startswith("LabCkf.Cli/"))
    release, _, prerelease = version.partition("-")
    commits = re.search(r"\d+$", prerelease)
    return f"{release}.dev{commits.group() if commits else 0}" if prerelease else release


class CommandHook(MetadataHookInterface):
    def update(self, metadata):
        # Without an engine, this command would hide the real one on the PATH.
        folder, _ = published()
        metadata["scripts"] = {} if folder is None else {"labckf": "labckf.__main__:main"}


class EngineHook(BuildHookInterface):
    def initialize(self, version, build_data):
        folder, parts = published()
        if folder is None:
            return
        system = parts["runtimeTarget"]["name"].split("/")[1]
        build_data["tag"] = f"py3-none-{PLATFORM_TAGS[system]}"
        build_data["pure_python"] = False
        for path in folder.iterdir():
            if path.name not in NOT_ENGINE:
                build_data["force_include"][str(path)] = f"labckf/engine/{path.name}"
