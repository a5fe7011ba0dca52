"""Ends the supervisor's process groups when the supervisor ends, even by kill -9: `python reaper.py FOLDER...`.

Each line on standard input lists the groups that are running. The pipe closes when the supervisor is gone.
"""

import os
import shutil
import signal
import sys
from contextlib import suppress

if __name__ == "__main__":
    groups: list[str] = []
    for line in sys.stdin:
        groups = line.split()
    for group in groups:
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(int(group), signal.SIGKILL)
    for folder in sys.argv[1:]:
        shutil.rmtree(folder, ignore_errors=True)
