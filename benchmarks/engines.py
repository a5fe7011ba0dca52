"""The engines beside SCRAM, RePyability and Storm. Our side is always the whole of `sifproof.verify`."""

import functools
import os
import random
import resource
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from statistics import geometric_mean, median
from typing import Any

from defusedxml.ElementTree import fromstring

import sifproof
from benchmarks import aralia, release, workloads
from benchmarks.rows import PeerMissing, Row, in_turns, ms_of, processor_seconds_of, same_answer, seconds_of
from sifproof.engines.cutset import closed_forms
from tests.harness.documents import example, sif

_SCRAM_STEPS = (730, 365, 200, 168, 100, 73, 48, 36, 24, 18, 12, 8, 6, 4)
_YEAR = 8760


def beside_scram() -> Iterator[Row]:
    if not shutil.which("scram"):
        raise PeerMissing("Debian's scram")
    document = example()
    exact, ours = sifproof.verify(document)["pfd_avg"], workloads.fresh_example_ms
    first, later = in_turns(lambda: _first_time_ms(document), ours)
    yield Row("The example, against its budget", later, 10, "ms", most=1)
    yield Row("The example as the first SIF of its shape / as a later one", first, later, "ms")
    timed = in_turns(lambda: workloads.fresh_example_ms(subsystems=[1]), ours)
    yield Row("The example with fresh rates in its logic solver alone / in all", *timed, "ms")
    with tempfile.TemporaryDirectory() as folder:
        tree = Path(folder, "tree.xml")
        tree.write_text(sifproof.export_fault_tree(document))
        close = [abs(_scram(tree, step)[0] / exact - 1) <= 1e-3 for step in _SCRAM_STEPS]
        # SCRAM's error does not fall steadily with its step: a coarse one can be right by chance.
        lucky = _SCRAM_STEPS[close.index(True)]
        reading = aralia.scram_reading(tree)

        def solving() -> float:
            return 1e3 * (median(_scram(tree, lucky)[1] for _ in range(3)) + reading)

        fresh = in_turns(workloads.fresh_example_ms, solving)
        yield Row(f"The example with fresh rates / SCRAM at {lucky} h, its coarsest", *fresh, "ms", most=1 / 1.25)
        yield Row(
            "Each of 1,000 rate variants / the same", *in_turns(workloads.variant_ms, solving, rounds=5), "ms", most=0.1
        )


def beside_release() -> Iterator[Row]:
    with release.library() as old:
        same_answer(workloads.example_pfd(), old("example_pfd"), 1e-9)
        same_answer(workloads.variants_pfd(), old("variants_pfd"), 1e-9)
        fresh = in_turns(workloads.fresh_example_ms, lambda: old("fresh_example_ms"))
        yield Row("The example with fresh rates / 1.0.0", *fresh, "ms")
        variants = in_turns(workloads.variant_ms, lambda: old("variant_ms"), rounds=3)
        yield Row("Each of 1,000 rate variants / 1.0.0", *variants, "ms")


def _stroked_daily(count: int) -> Callable[[], float]:
    """Diverse valves in pairs, with rates that are new each time."""

    def verify() -> None:
        pairs = [[{"lambda_du": random.uniform(5e-7, 1e-6)} for _ in "AB"] for _ in range(count // 2)]
        votes = ({"voting": "1oo2", "beta": 0.05, "members": pair} for pair in pairs)
        sifproof.verify(sif(*votes, partial_test={"interval": "1 d", "coverage": 0.6}))

    return ms_of(verify, 1, processor_seconds_of)


def growth() -> Iterator[Row]:
    timed = in_turns(_stroked_daily(40), _stroked_daily(10), rounds=5)
    yield Row("40 elements with daily partial tests / 10", *timed, "ms", most=5)
    document = example() | {"mission_time": "30 y"}
    search = functools.partial(sifproof.run_study, {"study": "longest_interval", "sif": document})
    once = functools.partial(_verify_as_if_its_rates_were_new, document)
    timed = in_turns(ms_of(search, 1, processor_seconds_of), ms_of(once, 20, processor_seconds_of), rounds=5)
    yield Row("`longest_interval` with a 30-year mission / one verification", *timed, "ms", most=300)


def remedies() -> Iterator[Row]:
    targets = {"as it is": {}, "for SIL 3 and an RRF of 4,000": {"sil": 3, "rrf": 4000}, "for SIL 4": {"sil": 4}}
    for name, target in targets.items():
        document = example() | ({"target": target} if target else {})
        search = functools.partial(sifproof.run_study, {"study": "remedies", "sif": document})
        timed = in_turns(ms_of(search, calls=1), _verifying(document))
        yield Row(f"Remedies for the example {name} / one verification", *timed, "ms", most=200)


def _verifying(document: dict[str, Any]) -> Callable[[], float]:
    return ms_of(functools.partial(_verify_as_if_its_rates_were_new, document))


def _verify_as_if_its_rates_were_new(document: dict[str, Any]) -> None:
    closed_forms._kept_curve.cache_clear()
    closed_forms._own_states.cache_clear()
    sifproof.verify(document)


def _scram(tree: Path, step: int) -> tuple[float, float]:
    """PFDavg, and the seconds that SCRAM reports for its analysis."""
    options = ["--bdd", "--probability", "true", "--sil", "true", "--mission-time", str(15 * _YEAR)]
    run = subprocess.run(["scram", *options, "--time-step", str(step), tree], capture_output=True, check=True)
    report = fromstring(run.stdout)
    seconds = sum(float(part.text) for part in report.iterfind("information/performance/calculation-time/*"))
    return float(report.find("results/safety-integrity-levels").attrib["PFD-avg"]), seconds


def _first_time_ms(document: dict[str, Any]) -> float:
    """Structures, diagrams, schedules and time panels are kept by their content. This drops them."""
    modules = [module for name, module in sys.modules.items() if name.startswith("sifproof.")]
    caches = {found for m in modules for found in vars(m).values() if isinstance(found, functools._lru_cache_wrapper)}
    for cache in caches:
        if cache.cache_info().maxsize:  # the unbounded hold the spec
            cache.cache_clear()
    return 1e3 * seconds_of(lambda: sifproof.verify(document))


def beside_repyability() -> Iterator[Row]:
    try:
        from repyability import BetaFactor, CCFGroup, RepairableRBD
        from surpyval import Exponential
    except ImportError:
        raise PeerMissing("repyability") from None
    rate, beta = 2e-6, 0.05
    for k, n in ((1, 2), (2, 3)):
        document = sif({"voting": f"{k}oo{n}", "beta": beta, "each": {"lambda_du": rate}}, mrt=0)

        def peer(k: int = k, n: int = n) -> float:
            channel = {"repairability": "instant", "inspection": {"interval": float(_YEAR)}}
            parts = {index: {"reliability": Exponential.from_params([rate]), **channel} for index in range(n)}
            edges = [edge for index in parts for edge in (("in", index), (index, "out"))]
            diagram = RepairableRBD(edges, parts, k={"out": k}, ccf_groups=[CCFGroup(list(parts), BetaFactor(beta))])
            return float(diagram.mission_unavailability(10.0 * _YEAR))

        same_answer(sifproof.verify(document)["pfd_avg"], peer(), 1e-9)
        yield Row(
            f"{k}oo{n} with common cause / RePyability", *in_turns(_verifying(document), ms_of(peer)), "ms", most=1 / 3
        )


def _diverse(n: int) -> dict[str, Any]:
    members = [{"lambda_du": 1.26e-7 * (1 + i / 10), "lambda_dd": 1.67e-6 * (1 + i / 10)} for i in range(n)]
    return sif(
        {"voting": f"{n - 1}oo{n}", "beta": 0, "members": members}, mttr=24, mission_time=_YEAR, variant="mean_repair"
    )


def beside_storm() -> Iterator[Row]:
    yield Row(
        "Diverse 99oo100 / our own 9oo10", *in_turns(_verifying(_diverse(100)), _verifying(_diverse(10))), "ms", most=15
    )
    try:
        import stormpy
    except ImportError:
        raise PeerMissing("stormpy") from None
    document, answers = _diverse(8), []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "chain.sm")
        path.write_text(_prism_chain(document["subsystems"][0]["members"]))

        def peer() -> None:
            program = stormpy.parse_prism_program(str(path))
            (down_time,) = stormpy.parse_properties(f'R{{"down"}}=? [C<={_YEAR}]', program)
            chain = stormpy.build_model(program, [down_time])
            assert chain.nr_states == 4**8
            answers.append(stormpy.model_checking(chain, down_time)[chain.initial_states[0]] / _YEAR)

        ours, theirs = in_turns(_verifying(document), ms_of(peer, calls=1), rounds=5)
    same_answer(sifproof.verify(document)["pfd_avg"], answers[0], 1e-4)
    yield Row("Diverse 7oo8 / Storm on the 4^8 chain", ours, theirs, "ms", most=1e-3)


def _prism_chain(members: list[dict[str, float]]) -> str:
    modules = [
        f"module m{kind}{i} {kind}{i}: [0..1] init 0; <> {kind}{i}=0 -> {member[f'lambda_{kind}']}: ({kind}{i}'=1); "
        f"<> {kind}{i}=1 -> {1 / down_time}: ({kind}{i}'=0); endmodule"
        for i, member in enumerate(members)
        for kind, down_time in (("dd", 24), ("du", _YEAR / 2 + 24))
    ]
    down = "+".join(f"max(dd{i},du{i})" for i in range(len(members)))
    return "\n".join(["ctmc", *modules, f'rewards "down" {down}>=2: 1; endrewards'])


def beside_scram_on_aralia() -> Iterator[Row]:
    folder = Path(os.environ.get("ARALIA_TREES", "../shared/aralia"))
    if not (shutil.which("scram") and folder.is_dir()):
        raise PeerMissing("Debian's scram, and the Aralia trees in the folder that ARALIA_TREES names")
    trees = aralia.measure(folder)
    ours, theirs = ([1e3 * tree[column] for tree in trees] for column in (1, 2))
    yield Row(
        f"{len(trees)} Aralia trees, geometric mean / SCRAM", geometric_mean(ours), geometric_mean(theirs), "ms", most=1
    )
    yield Row("The slowest of them, against its budget", max(ours) / 1e3, 60, "s", most=1)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
    yield Row("The peak memory of this whole process, against its budget", peak, 4, "GB", most=1)
