"""Documents that must come through the editor as they went in."""

import json
from pathlib import Path

from sifproof.bundled import EXAMPLES
from tests.harness.documents import VALVE, sif

DATA = Path(__file__).parents[1] / "data"
BUNDLED = {path.stem: json.loads(path.read_text("utf-8")) for path in EXAMPLES.glob("*.json")}
OF_STUDIES = {path.stem: json.loads(path.read_text("utf-8")).get("sif") for path in EXAMPLES.glob("studies/*.json")}
CASES = {
    f"{name}-{case['id']}": case["document"]
    for name in ("exact", "model", "operated", "sifs")
    for case in json.loads((DATA / f"{name}.json").read_text("utf-8"))
}
_PAIR = {"voting": "1oo2", "beta": "0.05", "tags": ["A, 1", " B"], "each": VALVE}
ODD = {
    "nulls": sif(VALVE | {"partial_test": None, "overhaul": None, "name": None}, target=None, overhaul={}),
    "numbers-and-text": sif(
        {"tag": "101", "name": "1e3", "lambda_du": "1e-6", "lambda_dd": 1e-06, "lambda_su": 0, "hft": 1.0},
        {"pfd": 0.30000000000000004, "systematic_capability": "3", "trip_on_detected_failure": "true"},
        mission_time=87600.0,
        mttr="8",
    ),
    "keys-with-no-control": sif(
        VALVE | {"colour": {"r": [1, {}]}, "a/b~c.d": 1, "beta_scaling": "iec", "proof_test": {"x": []}, "": ""},
        {"voting": "7oo9", "each": {"device": "nowhere", "lambda_du": 1}, "members": [], "weibull": 5},
        **{"line\nbreak": True, "engine": "abacus", "proof_test.interval": 1},
    ),
    "nested-and-shared": sif(
        {"voting": "2OO3 ", "beta": 0.1, "members": [_PAIR, {"same_as": "A, 1"}, {"voting": "series", "members": [
            {"same_as": " B"}, {"voting": "1oo2D", "beta": "2 %", "each": VALVE}]}]},
    ),
    "text": sif(
        VALVE | {"name": "two\nlines ", "source": "\n\ra\r\nb\t\x7f\x85\u202e", "description": "", "tag": " "},
        tag='"><b>&amp; {{ 7 }} 😀',
        description="</textarea>\n",
        labels={" unit ": "a = b\nc", "n": "1"},
        requirements={"hazard": "Overpressure"},
    ),
    "empty": {},
}  # fmt: skip
EVERY = BUNDLED | {f"study-{name}": one for name, one in OF_STUDIES.items() if one} | CASES | ODD


def exactly(document):
    """Unlike ==, this tells 1 from 1.0 and from true, and keeps the order of keys."""
    return json.dumps(document)
