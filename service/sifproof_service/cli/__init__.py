"""The `sifproof` command."""

import atexit
import gc
import io
import os
import sys


def main() -> None:
    # Before numpy loads. On our small matrices a second BLAS thread is forty times slower than none.
    for name in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ.setdefault(name, "1")
    if sys.platform == "win32":
        # A pipe or a file would get the local code page, which lacks letters such as λ.
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):
                stream.reconfigure(encoding="utf-8")
    atexit.register(gc.freeze)  # the last collection would only free what the process is about to give back
    from sifproof_service.cli.group import sifproof

    sifproof()
