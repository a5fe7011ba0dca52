"""The verdict's rules on diagnostics, useful life, certificates, routes, independence and further targets."""

import pytest

from sifproof import InvalidInput, verify
from sifproof.verification import check
from tests.core.test_verdict import architecture, part, series, verdict, vote, without
from tests.harness.documents import VALVE, example, sif

SMART = {"lambda_du": 5e-8, "lambda_dd": 9e-7, "lambda_su": 1e-7, "type": "B", "systematic_capability": 3}
HIGH = {"mode": "high_demand", "trip_on_detected_failure": True, "target": {"sil": 2}}
HOURLY = SMART | {"diagnostic_interval": "1 h", "response_time": "10 min"}


def refusal(document, devices=None):
    with pytest.raises(InvalidInput) as refused:
        check(document, devices)
    (problem,) = refused.value.problems
    return problem


@pytest.mark.parametrize("engine", ["cutset", "markov", "rbd"])
@pytest.mark.parametrize(
    ("more", "status", "credit"),
    [
        ({"process_safety_time": "71 min"}, "pass", True),
        ({"process_safety_time": "70 min"}, "fail", False),
        ({"demand_rate": "0.01 /h"}, "pass", True),
        ({"demand_rate": "0.011 /h"}, "fail", False),
        ({"demand_rate": "0.011 /h", "process_safety_time": "2 h"}, "pass", True),
        ({"demand_rate": "0.001 /h", "mode": "continuous"}, "fail", False),
        ({"process_safety_time": "2 h", "trip_on_detected_failure": False}, "fail", False),
        ({}, "incomplete", True),
    ],
)
def test_diagnostics_without_fault_tolerance_must_trip_in_time(engine, more, status, credit):
    result = verify(sif(HOURLY, engine=engine, **HIGH | more))
    assert result["verdict"]["status"] == status
    assert result["pfh"] == pytest.approx(5e-8 if credit else 9.5e-7, rel=1e-3)
    assert result["subsystems"][0]["elements"][0]["sff"] == pytest.approx((100 if credit else 10) / 105)


def test_diagnostics_keep_their_credit_with_fault_tolerance_or_in_low_demand():
    untripped = HIGH | {"trip_on_detected_failure": False}
    assert architecture(vote("1oo2", SMART, SMART), **untripped) == architecture(SMART | {"hft": 1}, **untripped) == 3
    assert architecture(SMART) == 2
    shared = vote("1oo2", series(SMART, VALVE | {"tag": "S"}), series(SMART, {"same_as": "S"}))
    assert architecture(shared, **untripped) == architecture(SMART, architecture_route="route_2h", **untripped) == 0


def test_a_certificates_sff_loses_its_diagnostics_too():
    """λDU, λDD and λS are 5, 45 and 50 in a hundred."""
    untripped = HIGH | {"trip_on_detected_failure": False}
    result = verify(sif(part("B", 0.95, dc=0.9), **untripped))
    assert result["subsystems"][0]["elements"][0]["sff"] == pytest.approx(0.5)
    assert "State `dc`" in verify(sif(part("B", 0.95), **untripped))["warnings"][0]
    late = part("A", 0.995, dc=0.5, diagnostic_interval="1 h")
    assert verdict(late, demand_rate="1 /h", **HIGH)["status"] == "incomplete"


def test_an_unstated_diagnostic_interval_is_warned_of_and_a_long_one_needs_no_mttr_there():
    (warning,) = verify(sif(SMART, **HIGH))["warnings"]
    assert "`diagnostic_interval`" in warning
    daily = SMART | {"diagnostic_interval": "1 d"}
    assert verdict(daily, demand_rate="2 /y", **HIGH)["status"] == "pass"
    assert "`partial_test`" in refusal(sif(vote("1oo2", daily, SMART), **HIGH)).detail


def test_a_trip_may_be_stated_on_every_element_in_place_of_the_sif():
    tripping = SMART | {"trip_on_detected_failure": True}
    assert verify(sif(series(tripping, tripping), mode="continuous"))["pfh"] == pytest.approx(1e-7, rel=1e-3)
    assert refusal(sif(series(tripping, SMART), mode="continuous")).pointer == "/trip_on_detected_failure"


def test_a_shared_element_keeps_its_own_trip_but_not_that_of_one_subsystem():
    other = series({"same_as": "S"}, {"lambda_du": 0}) | {"trip_on_detected_failure": False}
    own = series(SMART | {"tag": "S", "trip_on_detected_failure": True}, {"lambda_du": 0})
    assert verify(sif(own, other, **HIGH))["pfh"] == pytest.approx(5e-8, rel=1e-3)
    assert verify(sif(SMART | {"tag": "S"}, other, **HIGH))["pfh"] == pytest.approx(9.5e-7, rel=1e-3)


@pytest.mark.parametrize(
    ("more", "status"),
    [
        ({}, "incomplete"),
        ({"overhaul": {"interval": "6 y"}}, "incomplete"),
        ({"overhaul": {"interval": "5 y"}}, "pass"),
    ],
)
@pytest.mark.parametrize("element", [VALVE, without(part(), "pfh")])
def test_useful_life(element, more, status):
    found = verdict(element | {"useful_life": "5 y"}, target={"sil": 2}, **more)
    assert found["status"] == status
    assert ("`overhaul` every 5 y" in found["reasons"][0]) == (status == "incomplete")


def test_b10d_gives_the_rates_and_the_useful_life():
    relay = {"b10d": 200_000, "dc": 0.6, "type": "A", "systematic_capability": 3}
    document = sif({"device": "relay", "cycles": "30000 /y"}, target={"sil": 1})
    (element,) = check(document, {"relay": relay}).elements
    assert (element.data.lambda_du * 8760, element.data.lambda_dd * 8760) == pytest.approx((0.006, 0.009))
    assert "every 6.66 y" in verify(document, devices={"relay": relay})["verdict"]["reasons"][0]


@pytest.mark.parametrize("engine", ["cutset", "markov", "rbd", "simulation"])
@pytest.mark.parametrize(("n", "factor"), [(2, 4 / 3), (3, 2)])
def test_certificates_in_a_vote_are_judged_as_rising_too(engine, n, factor):
    pfd = 9e-4 ** (1 / n)
    result = verify(sif({"voting": f"1oo{n}", "beta": 0, "each": part(pfd=pfd)}, target={"sil": 3}, engine=engine))
    assert result["pfd_avg"] == pytest.approx(9e-4)
    assert (result["verdict"]["status"], result["verdict"]["achieved_sil"]) == ("fail", 2)
    assert result["verdict"]["margin"] == pytest.approx(1e-3 / (9e-4 * factor))
    assert any("means do not multiply" in warning for warning in result["warnings"])


def test_a_certificate_without_a_proof_test_rises_from_the_start():
    document = without(sif({"voting": "1oo2", "beta": 0, "each": part(pfd=0.01)}, target={"rrf": 9000}), "proof_test")
    assert verify(document)["verdict"]["margin"] == pytest.approx(1 / 9000 / (4 / 3 * 1e-4))


def test_mixed_routes():
    poor, proven = part("A", 0.1), part("A", 0.1, architecture_route="route_2h")
    assert architecture(vote("1oo2", *[series(part("A", 0.7), proven)] * 2)) == 3
    assert architecture(vote("1oo2", *[series(poor, proven)] * 2)) == 2
    # Channels of different routes are judged by both, so neither hides behind the other.
    assert architecture(vote("1oo2", poor, proven)) == 2
    assert architecture(vote("1oo2", part("B", 0.995, dc=0.5), proven)) == 0
    # An element of another route sets no limit, but still takes a vote's fault tolerance away.
    assert architecture(series(part(), vote("1oo2", proven, proven))) == 3
    assert architecture(vote("1oo2", series(proven, part(tag="S")), series(proven, {"same_as": "S"}))) == 2
    assert architecture(series(part(), without(proven, "sff"))) == 2


def capable(level, rate):
    return {"lambda_du": rate * 1e-7, "systematic_capability": level}


def independent(*members):
    return vote(f"1oo{len(members)}", *members) | {"independence": "Different principles"}


@pytest.mark.parametrize(
    ("node", "level"),
    [
        (independent(capable(2, 1), capable(3, 2)), 3),
        (independent(capable(4, 1), capable(4, 2)), 4),
        (independent(independent(capable(1, 1), capable(1, 2)), independent(capable(1, 3), capable(1, 4))), 2),
        (series(independent(capable(2, 1), capable(2, 2)), capable(2, 3)), 2),
    ],
)
def test_independence_adds_one_once(node, level):
    assert verdict(node)["sil_by_systematic_capability"] == level


@pytest.mark.parametrize(
    ("node", "words"),
    [
        (independent({"lambda_du": "0.000876 /y"}, capable(3, 1)), "failure data"),
        (independent({"device": "valve"}, capable(3, 1), {"device": "valve"}), "a device type"),
        (independent(series(capable(3, 1), VALVE | {"tag": "S"}), {"same_as": "S"}), "an element"),
        ({"voting": "1oo2", "beta": 0.1, "each": VALVE, "independence": "Two of them"}, "failure data"),
        (independent(capable(2, 1), capable(2, 2)) | {"voting": "2oo2"}, "needs every channel"),
        (independent(capable(2, 1), capable(2, 2)) | {"independence": " "}, "Say why"),
    ],
)
def test_independence_is_refused(node, words):
    problem = refusal(sif(node), {"valve": VALVE})
    assert problem.pointer == "/subsystems/0/independence" and words in problem.detail


def taking(time):
    return VALVE | {"response_time": time}


@pytest.mark.parametrize(("allowed", "status", "warned"), [(20, "pass", 0), (10, "pass", 1), (7, "fail", 1)])
def test_the_slowest_path_is_held_against_the_process_safety_time(allowed, status, warned):
    nodes = taking("500 ms"), vote("1oo2", series(taking("1 s"), taking("6 s")), taking("5 s"))
    result = verify(sif(*nodes, target={"sil": 2}, process_safety_time=f"{allowed} s"))
    assert result["response_time"] == pytest.approx(7.5 / 3600)
    assert (result["verdict"]["status"], result["verdict"]["achieved_sil"], len(result["warnings"])) == (
        status,
        3,
        warned,
    )


def test_missing_times_and_safe_rates_never_pass_and_never_hide_a_miss():
    timed = {"target": {"sil": 2}, "process_safety_time": "10 s"}
    assert [verdict(taking(time), VALVE, **timed)["status"] for time in ("1 s", "11 s")] == ["incomplete", "fail"]
    assert verdict(taking("11 s"), process_safety_time="10 s")["status"] == "fail"
    bare = without(VALVE, "lambda_su")
    for other, years, status in ((bare, 12, "incomplete"), (bare, 13, "fail"), (bare | {"lambda_su": 0}, 12, "pass")):
        assert verdict(VALVE, other, target={"mttf_spurious": f"{years} y"})["status"] == status  # 9000 FIT is 12.7 y


def test_a_bare_process_safety_time_is_not_taken_for_hours():
    assert "seconds" in refusal(sif(VALVE, process_safety_time=10)).detail


@pytest.mark.parametrize(
    ("node", "warned"),
    [
        ({"voting": "1oo2", "beta": 0.009, "each": VALVE}, True),
        ({"voting": "1oo2", "beta": 0.05, "each": VALVE | {"beta": 0}}, False),  # β is 0 has a warning of its own
        ({"voting": "1oo2", "beta": 0.05, "each": VALVE | {"beta": 0.005}}, True),
        ({"voting": "1oo2", "beta": 0.005, "each": VALVE, "role": "logic"}, False),
        ({"voting": "1oo3", "beta": 0.01, "each": VALVE, "beta_scaling": "iec"}, False),
    ],
)
def test_the_floor_of_beta(node, warned):
    assert any("below the floor" in warning for warning in verify(sif(node))["warnings"]) == warned


def test_the_markov_state_limit_is_refused_before_the_job(monkeypatch):
    monkeypatch.setenv("SIFPROOF_MAX_MARKOV_STATES", "20")
    problem = refusal(example() | {"variant": "mean_repair", "unreliability": True})
    assert problem.pointer == "/unreliability" and "SIFPROOF_MAX_MARKOV_STATES" in problem.detail
