"""The declarations in document/fields.py against openapi.yaml, and against the model."""

import pytest

from sifproof import InvalidInput
from sifproof.document.fields import DEVICE, FIELDS, NODE_HOLDERS, SIF, Place
from sifproof.document.loading import load_device, load_sif
from sifproof.document.spec import at
from sifproof.plant import field_rate
from sifproof.plant.rate_policy import evidence_in_words
from tests.harness.documents import VALVE, sif

# They describe the entry, or its field data, and take no part in a verification.
NOT_IN_THE_MODEL = ("description", "external_id", "labels", "manufacturer", "model", "failure_modes", "field_data")
NOT_IN_THE_MODEL += ("requirements",)
# Where the spec's type gives no two values that make sense.
SAMPLES = {
    "voting": ["1oo2", "2oo2"],
    "tags": [["A", "B"], ["C", "D"]],
    "commissioned": ["2020-01-01", "2021-01-01"],
    "device": ["valve", "other"],
    "same_as": ["X", "Y"],
    "simulation.histories": [1000, 2000],
}
BY_TYPE = {"Time": ["200 h", "300 h"], "Rate": ["1 FIT", "2 FIT"], "Fraction": [0.1, 0.2]}
BY_TYPE |= {"string": ["one", "two"], "integer": [1, 2], "number": [2, 3], "boolean": [True, False]}
RATES = {"lambda_du": 1e-7, "weibull": {"shape": 2, "scale": "30 y"}}
FAILURE_DATA = [RATES, {"lambda_d": 1e-6, "dc": 0.5}, {"pfd": 0.01}]
BY_CYCLES = {"b10d": 1e6, "cycles": "1 /h"}
DIVERSE = {"voting": "1oo2", "beta": 0.05, "members": [RATES, {"lambda_du": 2e-7}]}


def keys_of(name):
    """Each key of a schema, with those of its objects, and the name of its type or its choices."""
    for key, schema in at(f"/components/schemas/{name}/properties").items():
        kind = schema.get("$ref", "").rpartition("/")[2]
        schema = at(schema["$ref"]) if kind else schema
        if "properties" in schema and key not in NODE_HOLDERS:
            yield from ((f"{key}.{inner}", values) for inner, values in keys_of(kind))
        else:
            yield key, schema.get("enum") or BY_TYPE.get(kind) or BY_TYPE.get(str(schema["type"]))


def stating(node, key, value):
    outer, _, inner = key.partition(".")
    return node | {outer: {**node.get(outer, {}), inner: value} if inner else value}


def models(schema, key, value):
    """The model with the value at each place where that schema stands, or None where it is refused there."""
    tests = {"partial_test": {"interval": "1 w", "coverage": 0.05}}
    votes = [{"voting": vote, "beta": 0.05, "each": RATES} for vote in ("1oo2", "1oo2D")]
    cases = [(stating(sif(votes[0], trip_on_detected_failure=False, **tests), key, value), {})]
    if schema == "Node":
        nodes = [*votes, DIVERSE, *FAILURE_DATA, BY_CYCLES, {}]
        cases = [(sif(stating(node, key, value), *(RATES | {"tag": t} for t in "XY"), **tests), {}) for node in nodes]
    elif schema == "Device":
        cases = [(sif({"device": "valve"}), {"valve": stating(data, key, value)}) for data in FAILURE_DATA]
        cases.append((sif({"device": "valve", "cycles": "1 /h"}), {"valve": stating({}, key, value)}))
    for document, devices in cases:
        try:
            yield repr(load_sif(document, {"valve": VALVE, "other": RATES} | devices))
        except InvalidInput:
            yield None


@pytest.mark.parametrize(("schema", "places"), [("SifDocument", SIF), ("Device", DEVICE), ("Node", ~(SIF | DEVICE))])
def test_the_spec_and_the_declarations_have_the_same_keys(schema, places: Place):
    assert set(dict(keys_of(schema))) == {key for key, field in FIELDS.items() if field.places & places}


@pytest.mark.parametrize(
    ("schema", "key", "values"),
    [
        pytest.param(schema, key, SAMPLES.get(key, values), id=f"{schema}.{key}")
        for schema in ("SifDocument", "Node", "Device")
        for key, values in keys_of(schema)
        if key.partition(".")[0] not in (*NOT_IN_THE_MODEL, *NODE_HOLDERS)
    ],
)
def test_every_key_of_the_spec_reaches_the_model(schema, key, values):
    pairs = zip(models(schema, key, values[0]), models(schema, key, values[1]), strict=True)
    assert any(first and second and first != second for first, second in pairs)


@pytest.mark.parametrize(
    ("written", "recorded"), [("99.9 %", "99.9%"), (0.999, "99.9%"), ("50 %", "50%"), (0.7, "70%")]
)
def test_a_confidence_is_taken_and_recorded_as_it_was_written(written, recorded):
    rate = field_rate(VALVE | {"field_data": {"confidence": written}}, failures=1, device_hours=1e6)
    assert evidence_in_words(rate).endswith(f" at {recorded}")


def test_a_percentage_is_the_very_number_that_its_fraction_is():
    for tenths in range(1001):
        assert load_device({"pfd": f"{tenths / 10} %"})["pfd"] == float(f"{tenths}e-3")
