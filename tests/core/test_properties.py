"""What must hold for any SIF. The examples are random, and the same at every run."""

import copy
import json

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from sifproof import InvalidInput, verify
from sifproof.document.rules import nodes_of
from sifproof.document.spec import at, schema_problems
from sifproof.engines.catalog import ENGINES
from tests.harness.documents import example

seeded = settings(
    derandomize=True, deadline=None, database=None, max_examples=60, suppress_health_check=list(HealthCheck)
)

RATES = st.floats(-8, -4.5).map(lambda exponent: 10**exponent)
PROOF_TESTS = st.fixed_dictionaries(
    {"interval": st.sampled_from([2190, 8760, 13000, 26280])},
    optional={
        "coverage": st.sampled_from([0.7, 0.95, 1]),
        "duration": st.sampled_from([0, 0.5, 12]),
        "first_at": st.sampled_from([0, 1000, 9000]),
        "detection_probability": st.sampled_from([0.5, 0.9, 1]),
    },
)
OVERHAULS = st.fixed_dictionaries({"interval": st.sampled_from([5000, 8760, 26280])})
ELEMENTS = st.fixed_dictionaries(
    {"lambda_du": RATES},
    optional={
        "lambda_dd": RATES,
        "lambda_sd": RATES,
        "proof_test": PROOF_TESTS,
        "partial_test": st.fixed_dictionaries({"interval": st.sampled_from([730, 2190]), "coverage": st.just(0.6)}),
        "mttr": st.sampled_from([0.1, 8, 72]),
        "mrt": st.sampled_from([0, 2, 500]),
        "overhaul": OVERHAULS,
        "trip_on_detected_failure": st.booleans(),
    },
)
CHANNELS = ELEMENTS | st.lists(ELEMENTS, min_size=2, max_size=2).map(lambda two: {"voting": "series", "members": two})


@st.composite
def votes(draw, members, testing=("in_turn", "together", "staggered"), votings=("1oo2", "2oo3", "1oo3", "2oo4")):
    voting = draw(st.sampled_from(votings))
    return {
        "voting": voting,
        "beta": draw(st.sampled_from([0, 0.02, 0.1])),
        "beta_d": draw(st.sampled_from([0, 0.05])),
        "testing": draw(st.sampled_from(testing)),
        "members": [draw(members) for _ in range(int(voting[3]))],
    }


@st.composite
def sifs(draw, subsystems=None, sharing=True):
    nested = votes(ELEMENTS | votes(ELEMENTS, votings=["1oo2", "1oo2D"]), votings=["1oo2", "2oo3"])
    chosen = (
        CHANNELS | votes(CHANNELS) | nested | votes(CHANNELS, votings=["1oo2D"]) if subsystems is None else subsystems
    )
    document = {
        "tag": "random",
        "mission_time": draw(st.sampled_from([8760, 30000, 87600])),
        "mttr": 8,
        "proof_test": draw(PROOF_TESTS),
        "trip_on_detected_failure": draw(st.booleans()),
        "subsystems": draw(st.lists(chosen, min_size=1, max_size=3)),
    }
    document = json.loads(json.dumps(document))
    plain = [subsystem for subsystem in document["subsystems"] if "1oo2D" not in json.dumps(subsystem)]
    elements = elements_of({"subsystems": plain})
    if sharing and len(elements) > 2 and draw(st.booleans()):
        first, second = draw(st.permutations(elements))[:2]
        first["tag"] = "shared"
        second.clear()
        second["same_as"] = "shared"
    return document


def elements_of(document):
    return [node for node in nodes_of(document) if "lambda_du" in node]


def figures(document, **more):
    result = verify(document | more)
    assert schema_problems("Result", result) == []
    return [result[key] for key in ("pfd_avg", "pfh", "pfd_end", "spurious_trip_rate")]


@seeded
@given(sifs())
def test_the_exact_engines_agree(document):
    assert figures(document, engine="markov") == pytest.approx(figures(document), rel=1e-7, abs=0)


@seeded
@given(sifs(), st.data())
def test_units_change_nothing(document, data):
    rewritten = copy.deepcopy(document)
    times, rates = (
        {"h": 1, "d": 24, "weeks": 168, "Months": 730, "y": 8760},
        {"FIT": 1e-9, "/y": 1 / 8760, "/1e6 h": 1e-6},
    )
    units = dict.fromkeys(["mission_time", "mttr", "mrt", "interval", "duration", "first_at"], times)
    units |= dict.fromkeys(["lambda_du", "lambda_dd", "lambda_sd"], rates)
    units |= {"beta": {"%": 0.01}, "coverage": {"%": 0.01}}
    for node in [rewritten, *nodes_of(rewritten)]:
        for values in (node, node.get("proof_test", {}), node.get("partial_test", {})):
            for key in sorted(values.keys() & units.keys()):
                unit = data.draw(st.sampled_from(list(units[key])))
                values[key] = f"{values[key] / units[key][unit]:.16e} {unit}"
    assert figures(rewritten) == pytest.approx(figures(document), rel=1e-8, abs=0)


@seeded
@given(sifs(votes(CHANNELS, ["together"]) | votes(CHANNELS, ["together"], ["1oo2D"]), sharing=False), st.data())
def test_the_order_of_channels_tested_together_changes_nothing(document, data):
    shuffled = copy.deepcopy(document)
    shuffled["subsystems"].reverse()
    for vote in shuffled["subsystems"]:
        vote["members"] = data.draw(st.permutations(vote["members"]))
    for engine in ("cutset", "markov"):
        assert figures(shuffled, engine=engine) == pytest.approx(figures(document, engine=engine), rel=1e-9, abs=0)


@seeded
@given(sifs(), st.sampled_from(["cutset", "markov"]), st.sampled_from([1.01, 3, 100]), st.data())
def test_a_higher_failure_rate_never_lowers_pfd_avg(document, engine, factor, data):
    worse = copy.deepcopy(document)
    element = data.draw(st.sampled_from(elements_of(worse)))
    element[data.draw(st.sampled_from([key for key in element if key.startswith("lambda")]))] *= factor
    assert figures(worse, engine=engine)[0] >= figures(document, engine=engine)[0] * (1 - 1e-12)


@seeded
@given(sifs(), OVERHAULS, st.data())
def test_an_overhaul_never_raises_pfd_avg(document, overhaul, data):
    data.draw(st.sampled_from(elements_of(document))).pop("overhaul", None)
    overhauled = copy.deepcopy(document)
    lacking = [element for element in elements_of(overhauled) if "overhaul" not in element]
    for element in data.draw(st.permutations(lacking))[: data.draw(st.integers(1, len(lacking)))]:
        element["overhaul"] = overhaul
    assert figures(overhauled)[0] <= figures(document)[0] * (1 + 1e-9)


@seeded
@given(sifs(sharing=False), st.sampled_from(["none", "iec"]), st.data())
def test_an_own_beta_equal_to_the_votes_changes_nothing(document, scaling, data):
    every_vote = [node for node in nodes_of(document) if "beta" in node]
    for vote in every_vote:
        vote["beta_scaling"] = scaling
    before = figures(document)
    for vote in every_vote:  # outer ones first, so that the nearest wins
        for element in elements_of(vote):
            element |= {"beta": vote["beta"], "beta_d": vote["beta_d"]}
    for element in (element for element in elements_of(document) if data.draw(st.booleans())):
        element.pop("beta", None), element.pop("beta_d", None)
    assert figures(document) == pytest.approx(before, rel=1e-12, abs=0)


@seeded
@given(sifs(), st.sampled_from(["low_demand", "high_demand"]), st.booleans())
def test_the_shares_of_the_causes_add_up_to_one(document, mode, credit):
    result = verify(document | {"mode": mode, "pfd_credit_for_trips": credit})
    assert sum(result["causes"].values()) == pytest.approx(1, rel=1e-12)
    assert all(0 <= share <= 1 for share in (*result["causes"].values(), result["common_cause_share"]))


NUMBERS = [None, True, -1, 0, 1, 2, 1e-320, 1e-30, 0.999999, 1e18, 1e300]
TEXTS = ["", "x", "1 y", "1 s", "9999 y", "0 h", "0.9 /h", "100 %", "1oo2D", "1oo1", "series", "3oo2", "XV-101A"]
JUNK = st.sampled_from([*NUMBERS, *TEXTS, [], [{}], [[1]], {}, {"interval": None}, {"same_as": "XV-101B"}])
NODE_KEYS = [key for name in ("Node", "ProofTest") for key in at(f"/components/schemas/{name}/properties")]
KEYS = st.sampled_from([*NODE_KEYS, "mission_time", "mode", "target"])


@settings(seeded, max_examples=400)
@given(st.data(), st.sampled_from([engine for engine in ENGINES if engine.variant not in ("demand", "monte_carlo")]))
def test_a_damaged_document_is_refused_or_gives_a_sound_result(data, engine):
    document = example() | {"variant": engine.variant}
    places = [document, document["proof_test"], *nodes_of(document)]
    for _ in range(data.draw(st.integers(1, 2))):
        place = data.draw(st.sampled_from(places))
        place[data.draw(st.sampled_from(list(place)) | KEYS)] = copy.deepcopy(data.draw(JUNK))
    try:
        result = verify(document)
    except InvalidInput as error:
        assert error.faults
    else:
        assert schema_problems("Result", json.loads(json.dumps(result, allow_nan=False))) == []
        assert 0 <= (result["pfd_avg"] or 0) <= 1
