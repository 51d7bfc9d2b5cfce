"""The `labckf` command, from the engine inside the wheel."""

import os
import signal
import subprocess
import sys

from ._engine import BUNDLED


def main() -> int:
    if not BUNDLED.is_file():
        sys.exit("This copy of labckf holds no engine. Install the wheel for this system.")
    command = [str(BUNDLED), *sys.argv[1:]]
    if sys.platform == "win32":
        # Ctrl-C reaches the engine too, which must be left to make its bench safe.
        signal.signal(signal.SIGINT, lambda *_: None)
        return subprocess.call(command)
    os.execv(BUNDLED, command)


if __name__ == "__main__":
    sys.exit(main())
