"""python -m benchmarks [NAME...]. With no name, all but `large-fleet`. Exits with 1 if a target is missed."""

import gc
import os
import sys


def main(names: list[str]) -> int:
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # before numpy loads, as the service sets it
    from benchmarks import engines, fleets, plant, service, simulation, sources, start_up
    from benchmarks.rows import PeerMissing

    benchmarks = {
        "scram": engines.beside_scram,
        "release": engines.beside_release,
        "growth": engines.growth,
        "start-up": start_up.commands,
        "repyability": engines.beside_repyability,
        "storm": engines.beside_storm,
        "remedies": engines.remedies,
        "simulation": simulation.precision,
        "reads": service.cached_reads,
        "latency": service.latency,
        "fairness": service.fairness,
        "refusals": service.refusals,
        "record": plant.one_record,
        "dossier": plant.dossiers,
        "sync": sources.first_sync,
        "fleet": fleets.distinct,
        "typicals": fleets.typical,
        "aralia": engines.beside_scram_on_aralia,
        "large-fleet": fleets.large,
    }
    if not set(names) <= benchmarks.keys():
        sys.exit(f"The benchmarks are: {' '.join(benchmarks)}")
    print(f"{'':<66}{'Ours':>10}{'Beside':>10} {'':<6}{'Ratio':>10}  Target")
    missed = False
    for name in names or list(benchmarks)[:-1]:
        gc.freeze()  # the peers' modules are no part of our garbage to collect
        try:
            for row in benchmarks[name]():
                print(row, flush=True)
                missed |= not row.met
        except PeerMissing as missing:
            print(f"{name}: not measured, for want of {missing}.")
    return int(missed)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
