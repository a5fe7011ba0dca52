"""Each rule of the verdict, on a case whose answer can be read off the standard's tables."""

import pytest

from sifproof import verify
from tests.harness.documents import example, sif

HIGH_DEMAND = {"mode": "high_demand", "trip_on_detected_failure": True}


def part(kind="A", sff=0.995, pfd=1e-6, **more):
    return {"pfd": pfd, "pfh": 1e-10, "sff": sff, "type": kind, "systematic_capability": 4, **more}


def vote(voting, *members):
    return {"voting": voting, "members": list(members), **({"beta": 0.01} if voting[0] < voting[3] else {})}


def series(*members):
    return {"voting": "series", "members": list(members)}


def verdict(*subsystems, **more):
    return verify(sif(*subsystems, **more))["verdict"]


def architecture(*subsystems, **more):
    return verdict(*subsystems, **more)["sil_by_architecture"]


def without(element, *keys):
    return {key: value for key, value in element.items() if key not in keys}


def test_the_contract_example():
    found = verify(example())["verdict"]
    limits = [found[f"sil_by_{name}"] for name in ("failure_measure", "architecture", "systematic_capability")]
    assert (found["status"], found["achieved_sil"], limits) == ("pass", 2, [3, 2, 3])
    assert any("Feed valves" in reason and "SFF of 38.5 %" in reason for reason in found["reasons"])


@pytest.mark.parametrize(
    ("pfd", "sil"),
    [
        (0.5, 0),
        (0.1, 0),
        (0.0999, 1),
        (1e-2, 1),
        (1e-3, 2),
        (1e-3 * (1 - 1e-13), 2),
        (9.9999e-4, 3),
        (1e-4, 3),
        (1e-9, 4),
    ],
)
def test_pfd_bands(pfd, sil):
    assert verdict(part(pfd=pfd))["sil_by_failure_measure"] == sil


@pytest.mark.parametrize(
    ("pfh", "sil"), [(1e-5, 0), (9e-6, 1), (1e-6, 1), (1e-7, 2), (9.9e-8, 3), (1e-8, 3), (1e-12, 4)]
)
def test_pfh_bands(pfh, sil):
    assert verdict(without(part(pfh=pfh), "pfd"), **HIGH_DEMAND)["sil_by_failure_measure"] == sil


def test_a_function_that_is_mostly_failed_earns_nothing_by_its_low_pfh():
    result = verify(sif({"lambda_du": 1e-3}, mission_time="20 y", proof_test={"interval": "20 y"}, **HIGH_DEMAND))
    assert result["pfh"] == pytest.approx(1 / (20 * 8760))  # one failure in the mission, in the band of SIL 1
    assert result["verdict"]["sil_by_failure_measure"] == 0


@pytest.mark.parametrize(
    ("sff", "type_a", "type_b"),
    [(0.599, "123", "012"), (0.6, "234", "123"), (0.899, "234", "123"), (0.9, "344", "234"), (0.99, "344", "344")],
)
def test_route_1h_table(sff, type_a, type_b):
    for kind, levels in (("A", type_a), ("B", type_b)):
        own = [architecture(part(kind, sff, hft=hft)) for hft in range(3)]
        voted = [architecture(vote(f"1oo{n}", *[part(kind, sff)] * n)) for n in (1, 2, 3)]
        assert own == voted == list(map(int, levels))


def test_an_sff_on_a_boundary_is_in_the_higher_row():
    assert architecture({"lambda_d": 1e-6, "dc": 0.99, "type": "B"}) == 3
    assert architecture({"lambda_du": "0.4 /y", "lambda_su": "0.3 /y", "lambda_sd": "0.3 /y", "type": "B"}) == 1


def test_wear_out_counts_against_the_sff():
    worn = {"lambda_du": 0, "lambda_su": 1 / 87600, "weibull": {"shape": 2, "scale": "10 y"}, "type": "B"}
    result = verify(sif(worn, engine="simulation"))
    assert (result["subsystems"][0]["elements"][0]["sff"], result["verdict"]["sil_by_architecture"]) == (0.5, 0)


def test_a_vote_takes_its_kth_best_channel():
    one, two, three = part("B", 0.7), part("B", 0.95), part("B", 0.995)
    assert architecture(series(three, one)) == 1
    assert architecture(vote("1oo2", one, two)) == 3
    assert architecture(vote("2oo3", one, one, three)) == 2
    assert architecture(vote("2oo2", two, three)) == 2
    assert architecture(vote("1oo3", three, three, three)) == 4
    assert architecture(three, two) == 2


@pytest.mark.parametrize("route", ["route_1h", "route_2h", "iec_61511"])
def test_an_element_in_every_channel_removes_the_fault_tolerance(route):
    valve = part("A", 0.7)
    shared = vote("1oo2", series(valve, valve | {"tag": "supply"}), series(valve, {"same_as": "supply"}))
    result = verify(sif(shared, architecture_route=route))
    assert (result["subsystems"][0]["hft"], result["verdict"]["sil_by_architecture"]) == (0, 2)


def test_a_shared_elements_own_fault_tolerance_counts_once():
    good, supply = part("A", 0.95), part("A", 0.5, tag="supply", hft=1)
    result = verify(sif(vote("1oo2", series(good, supply), series(good, {"same_as": "supply"}))))
    assert (result["subsystems"][0]["hft"], result["verdict"]["sil_by_architecture"]) == (1, 2)


def test_an_element_shared_with_an_inner_vote_counts_once():
    """1oo2(P, 1oo2(P, B)) is 1oo2(P, B)."""
    poor = part("A", 0.1)
    assert architecture(vote("1oo2", poor | {"tag": "P"}, vote("1oo2", {"same_as": "P"}, poor))) == 2


def test_fault_tolerance_of_nested_and_partly_shared_votes():
    def tolerance(node):
        return verify(sif(node))["subsystems"][0]["hft"]

    assert tolerance(vote("1oo2", *[vote("2oo3", *[part()] * 3)] * 2)) == 3
    channels = series(part(), part(tag="s")), series(part(), {"same_as": "s"}), part()
    assert (tolerance(vote("1oo3", *channels)), tolerance(vote("2oo3", *channels))) == (1, 0)


@pytest.mark.parametrize("route", ["route_2h", "iec_61511"])
def test_the_routes_by_fault_tolerance(route):
    valve = part("A", 0.1)
    assert [architecture(vote(f"1oo{n}", *[valve] * n), architecture_route=route) for n in (1, 2, 3, 4)] == [2, 3, 4, 4]
    assert architecture(valve, architecture_route=route, **HIGH_DEMAND) == 1
    assert architecture(valve | {"hft": 1, "architecture_route": route}, **HIGH_DEMAND) == 3
    smart = [{"lambda_d": 1e-7, "dc": dc, "type": "B", "architecture_route": route} for dc in (0.6, 0.59)]
    assert [architecture(element) for element in smart] == [2, 0]
    assert architecture(part("B"), architecture_route=route) is None


def test_systematic_capability_is_the_lowest_and_prior_use_replaces_it():
    weak = part(systematic_capability=1, tag="weak")
    failed = verdict(part(), weak, target={"sil": 2})
    assert (failed["status"], failed["sil_by_systematic_capability"], failed["achieved_sil"]) == ("fail", 1, 1)
    assert "weak" in failed["reasons"][0]
    assert verdict(part(), weak | {"prior_use": 2}, target={"sil": 2})["status"] == "pass"


@pytest.mark.parametrize(
    ("key", "limit"),
    [("type", "architecture"), ("sff", "architecture"), ("systematic_capability", "systematic_capability")],
)
def test_missing_data_never_passes(key, limit):
    found = verdict(part(), without(part(tag="bare"), key), target={"sil": 1})
    assert (found["status"], found[f"sil_by_{limit}"]) == ("incomplete", None)
    assert any(f"`{key}`" in reason and "bare" in reason for reason in found["reasons"])


@pytest.mark.parametrize("weak", [part("B", 0.7), part(systematic_capability=1), part(pfd=0.05)])
def test_a_miss_is_a_fail_even_where_other_data_is_missing(weak):
    found = verdict(weak, {"pfd": 1e-6}, target={"sil": 2})
    assert (found["status"], found["achieved_sil"]) == ("fail", 1)


@pytest.mark.parametrize(
    ("target", "status", "sil"),
    [
        ({}, "no_target", None),
        ({"rrf": 200}, "pass", 2),
        ({"rrf": 201}, "fail", 2),
        ({"rrf": 100}, "pass", 1),
        ({"pfd_avg": 4e-3, "sil": 1}, "fail", 2),
        ({"sil": 3, "rrf": 50}, "fail", 3),
        ({"pfh": 5e-11}, "fail", 4),
    ],
)
def test_targets(target, status, sil):
    found = verdict(part(pfd=5e-3), target=target)
    assert (found["status"], found["target_sil"]) == (status, sil)


def test_a_numeric_target_asks_for_the_architecture_of_its_band():
    assert verdict(part("B", 0.7), target={"rrf": 300})["status"] == "fail"


def test_low_demand_cannot_pass_with_more_than_one_demand_a_year():
    assert verdict(part(), target={"sil": 1}, demand_rate="1 /y")["status"] == "pass"
    assert verdict(part(), target={"sil": 1}, demand_rate="1.1 /y")["status"] == "fail"


@pytest.mark.parametrize(
    ("variant", "element"),
    [
        ("mean_repair", {"lambda_du": 2.5e-7}),  # λT/2 is 1.1e-3
        ("simplified", {"lambda_du": 1e-7, "lambda_dd": 1e-4}),  # λDD·MTTR adds 8e-4
        ("renewal", {"lambda_du": 3e-7, "lambda_dd": 5e-4, "mttr": "0.1 h"}),
    ],
)
def test_an_approximation_cannot_pass_alone(variant, element):
    qualified = element | {"lambda_su": 1e-3, "type": "A", "systematic_capability": 3}
    result = verify(sif(qualified, variant=variant, target={"sil": 3}, mission_time="1 y"))
    assert result["pfd_avg"] < 1e-3
    assert (result["verdict"]["status"], result["verdict"]["achieved_sil"] < 3) == ("fail", True)
    assert "exact model does not" in result["verdict"]["reasons"][0]
    modest = verify(sif(qualified, variant=variant, target={"sil": 2}, mission_time="1 y"))["verdict"]
    assert (modest["status"], modest["achieved_sil"]) == ("pass", 2)


def test_a_figure_near_a_limit_is_not_rounded_onto_it():
    assert "PFDavg is 0.0009996, which allows SIL 3" in verdict(part(pfd=9.996e-4))["reasons"][0]


ELEMENT = {"lambda_du": 1e-7}
BYPASS = {"proof_test": {"interval": "1 y", "duration": "8 h"}, "mission_time": "10.5 y"}


@pytest.mark.parametrize(
    ("node", "more", "words"),
    [
        (ELEMENT, {"mission_time": "6 months"}, "shorter than the proof-test interval"),
        (ELEMENT | {"useful_life": "8 y"}, {}, "useful life"),
        (ELEMENT, BYPASS | {"mission_time": "10 y"}, "cuts off"),
        (vote("1oo2", ELEMENT, ELEMENT) | {"testing": "together"}, BYPASS, "overlaps"),
        (ELEMENT, BYPASS | HIGH_DEMAND, "Outside low demand"),
        (vote("1oo2", ELEMENT, ELEMENT) | {"beta": 0}, {}, "β is 0"),
        (series(ELEMENT | {"role": "sensor"}, ELEMENT), {}, "no final element"),
        (series(ELEMENT | {"role": "final_element"}, ELEMENT), {}, "no sensor"),
        ({"pfd": 0, "pfh": 1e-5}, {}, "No dangerous undetected"),
        (ELEMENT, {"demand_rate": "2 /y"}, "contradicts the mode"),
        (ELEMENT, {"demand_rate": "0.1 /y"} | HIGH_DEMAND, "contradicts the mode"),
        ({"lambda_du": 1e-4}, {"engine": "rbd"}, "outside the range"),
        (vote("2oo2", ELEMENT, ELEMENT) | {"testing": "staggered", "beta": 0}, {}, "has no effect"),
        (vote("2oo2", ELEMENT, ELEMENT), {}, "states no `beta`"),
    ],
)
def test_warnings(node, more, words):
    (warning,) = verify(sif(node, **more))["warnings"]
    assert words in warning


def test_a_sound_document_gets_no_warning():
    assert verify(example())["warnings"] == verify(sif(vote("1oo2", ELEMENT, ELEMENT), **BYPASS))["warnings"] == []


def test_every_default_is_listed():
    listed = " ".join(verify(sif({"voting": "1oo2D", "beta": 0.1, "each": ELEMENT}))["assumptions"])
    defaults = (
        "engine variant mode architecture_route trip_on_detected_failure mrt beta_d beta_scaling testing "
        "comparison_efficiency lambda_dd lambda_su lambda_sd hft proof_test.coverage proof_test.duration "
        "proof_test.first_at proof_test.detection_probability"
    )
    assert [key for key in defaults.split() if f"Default: `{key}` is" not in listed] == []


SAFE = {"lambda_du": 1e-7, "lambda_dd": 3e-6, "lambda_su": 1.5e-5, "lambda_sd": 5e-6}


@pytest.mark.parametrize(
    ("node", "trips", "rate"),
    [
        (vote("1oo2", SAFE, SAFE), False, 4e-5),
        (series(SAFE, SAFE), True, 4.6e-5),
        (vote("2oo3", SAFE, SAFE, SAFE), False, 6 * (0.99 * 2e-5) ** 2 * 8 + 0.01 * 2e-5),
        (vote("2oo2", SAFE, SAFE) | {"beta": 0.1}, False, 2 * (0.9 * 2e-5) ** 2 * 8 + 0.1 * 2e-5),
        (vote("2oo2", SAFE, {"lambda_du": 0, "lambda_su": 1e-5, "mttr": 24}), False, 2e-5 * 1e-5 * (8 + 24)),
        (vote("1oo2", series(SAFE, {"same_as": "s"}), series(SAFE, SAFE | {"tag": "s"})), False, 6e-5),
    ],
)
def test_spurious_trips(node, trips, rate):
    assert verify(sif(node, trip_on_detected_failure=trips))["spurious_trip_rate"] == pytest.approx(rate, rel=1e-12)
