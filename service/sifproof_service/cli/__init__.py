"""The `sifproof` command."""

import os


def main() -> None:
    # Before numpy loads. On our small matrices a second BLAS thread is forty times slower than none.
    for name in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ.setdefault(name, "1")
    from sifproof_service.cli.group import sifproof

    sifproof()
