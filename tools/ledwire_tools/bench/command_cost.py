"""Measures what a `ledwire` command costs this PC."""

import subprocess
import sys

# This runs the command, and prints its CPU time and its peak memory in kB. A child's rusage would include the memory of
# this process.
_MEASURED = """
import re, sys, time
from ledwire_tools.cli import main
status = main()
print(time.process_time())
print(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1] if sys.platform == "linux" else "nan")
sys.exit(status)
"""


def command_cost(arguments: list[str]) -> tuple[float, float, str]:
    """Run the command. Return its seconds of CPU time with start-up, its peak memory in MB, and what it printed."""
    report = subprocess.run([sys.executable, "-c", _MEASURED, *arguments], capture_output=True, text=True, check=True)
    seconds, kilobytes = map(float, report.stdout.split()[-2:])
    return seconds, kilobytes * 1024 / 1e6, report.stdout
