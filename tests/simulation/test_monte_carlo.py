"""The simulation against the exact model, and the honesty of its interval."""

import json

import pytest

from sifproof import InvalidInput, verify
from sifproof.verification import check
from tests.papers.documents import ROOT, YEAR, example, sif, vote

CASES = json.loads((ROOT / "tests" / "data" / "exact.json").read_text())
INTERVALS = {"pfd_avg": "confidence_interval", "pfh": "pfh_confidence_interval"}
CHANNEL = {"lambda_du": 2e-6, "lambda_dd": 2e-5}
BYPASSED = {"mission_time": 3.5 * YEAR, "proof_test": {"interval": YEAR, "duration": 4}}
HARD = {
    "1oo3 without common cause": sif(vote("1oo3", {"lambda_du": 1e-7}), mission_time=10 * YEAR),
    "detected failures only": sif(vote("1oo3", {"lambda_du": 0, "lambda_dd": 1e-6})),
    "a short bypass": sif(vote("1oo2", {"lambda_du": 1e-7}), **BYPASSED),
    "often failed": sif(
        vote("1oo2", {"lambda_du": 2e-4, "lambda_dd": 1e-3}, 0.1),
        mission_time=3 * YEAR,
        mttr=200,
        proof_test={"interval": YEAR, "detection_probability": 0.7},
    ),
}


def simulate(document, **options):
    return verify({**document, "engine": "simulation", **({"simulation": options} if options else {})})


def assert_agrees(result, expected):
    """Within twice the interval's reach, which is four standard errors. The interval itself is within 5 %."""
    for key, interval in INTERVALS.items():
        low, high = result[interval]
        assert result[key] == pytest.approx(expected[key], rel=0, abs=high - low)
        assert high - low <= 0.1 * expected[key]


def times_held(document, seeds):
    exact = verify(document)
    results = [simulate(document, seed=seed, histories=1000) for seed in range(seeds)]
    return [sum(r[interval][0] <= exact[key] <= r[interval][1] for r in results) for key, interval in INTERVALS.items()]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["id"])
def test_the_reference_cases(case):
    assert_agrees(simulate(case["document"], histories=10_000), case["expect"])


@pytest.mark.parametrize(
    "document",
    [
        *HARD.values(),
        sif(vote("1oo2D", {**CHANNEL, "lambda_sd": 3e-5}, 0.02), **BYPASSED),
        sif(vote("1oo2D", CHANNEL, comparison_efficiency=1), trip_on_detected_failure=True),
        sif(vote("2oo3", {"pfd": 0.01, "pfh": 1e-6}, 0.05), CHANNEL, **BYPASSED),
        sif(
            vote("1oo2", CHANNEL, tags=["A", "B"]),
            {"voting": "1oo2", "beta": 0.1, "members": [{"same_as": "A"}, CHANNEL]},
        ),
        sif(vote("1oo8", {"lambda_du": 1e-7})),
        sif(vote("1oo2", CHANNEL, 1), mttr=0),
        sif({**CHANNEL, "proof_test": {"detection_probability": 1e-30, "first_at": 0}}, mission_time=3 * YEAR),
    ],
    ids=[*HARD, "1oo2D", "1oo2D that trips", "fixed", "shared", "1e-26", "all common", "tests that find nothing"],
)
def test_it_agrees_with_the_exact_model(document):
    assert_agrees(simulate(document), verify(document))


def test_the_breakdown_agrees_with_the_exact_model():
    def breakdown(result):
        rows = [row for subsystem in result["subsystems"] for row in (subsystem, *subsystem["elements"])]
        return [row["pfd_avg"] for row in rows]

    document = example("reactor-pressure")
    assert breakdown(simulate(document)) == pytest.approx(breakdown(verify(document)), rel=0.03)


def test_the_interval_holds_the_exact_value_95_times_in_100():
    # Of 300, the binomial's mean is 285 and its deviation 3.8.
    assert all(274 <= held <= 296 for held in times_held(HARD["1oo3 without common cause"], 300))


@pytest.mark.slow
@pytest.mark.parametrize("document", [*HARD.values(), example("reactor-pressure")], ids=[*HARD, "reactor"])
def test_it_does_so_for_hard_cases_over_a_thousand_seeds(document):
    assert all(929 <= held <= 975 for held in times_held(document, 1000))


def test_a_seed_repeats_and_the_defaults_are_listed():
    document = sif(CHANNEL)
    assert simulate(document, seed=5) == simulate(document, seed=5)
    assert simulate(document, seed=5)["pfd_avg"] != simulate(document, seed=6)["pfd_avg"]
    result = simulate(document)
    assert result["pfd_avg"] == simulate(document, **result["simulation"])["pfd_avg"]
    assert sum("Default: `simulation." in assumption for assumption in result["assumptions"]) == 2


def test_an_interval_across_a_sil_limit_takes_the_worse_side():
    just_sil_3 = sif(
        {"lambda_du": 1.999e-3 / YEAR, "type": "A", "hft": 2, "systematic_capability": 3}, target={"sil": 3}
    )
    result = simulate(just_sil_3, histories=1000)
    assert (verify(just_sil_3)["verdict"]["status"], result["verdict"]["status"]) == ("pass", "fail")
    assert any("straddles" in reason for reason in result["verdict"]["reasons"])


@pytest.mark.parametrize("seed", range(5))
def test_a_result_that_few_histories_carry_claims_nothing(seed):
    document = sif(vote("1oo20", {"lambda_du": 0, "lambda_dd": 1e-3}), target={"sil": 1})
    result = simulate(document, seed=seed, histories=1000)
    assert (result["confidence_interval"], result["verdict"]["status"]) == ([0, 1], "fail")
    assert any("Too few histories" in warning for warning in result["warnings"])


def test_pfh_is_not_bounded_by_histories_that_never_see_a_channel_up():
    pair = {"voting": "1oo2", "beta": 0, "testing": "staggered", "members": [{"lambda_du": 0.9}, CHANNEL]}
    document = sif(pair, mission_time=5 * YEAR, mrt=0)
    result = simulate(document, histories=1000)
    assert result["pfh_confidence_interval"][1] > verify(document)["pfh"]
    assert any("Too few histories carry PFH" in warning for warning in result["warnings"])


def test_a_figure_that_the_data_do_not_give_has_no_interval():
    result = simulate(sif({"pfd": 1e-3}))
    assert (result["confidence_interval"], result["pfh_confidence_interval"]) == (pytest.approx([1e-3, 1e-3]), None)


@pytest.mark.parametrize(
    ("element", "histories"),
    [(CHANNEL, 10**8), (CHANNEL, 10**400), ({"lambda_du": 0, "lambda_dd": 0.05}, 10**6)],
    ids=["many", "absurd", "long histories"],
)
def test_an_oversized_run_is_refused_before_it_starts(element, histories):
    with pytest.raises(InvalidInput, match="/simulation/histories"):
        check(sif(element, engine="simulation", simulation={"histories": histories}))
