"""Real MicroPython, its unix port, with the library on its path."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from ledwire_tools import paths

MICROPYTHON = shutil.which("micropython", path=Path(sys.executable).parent)


def run_micropython(source, stdin=""):
    environment = {**os.environ, "MICROPYPATH": f"{paths.LIB}{os.pathsep}.frozen"}
    done = subprocess.run([MICROPYTHON, "-c", source], input=stdin, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout
