"""Requests that are each past one limit: its setting, the path, and a function that makes the body."""

import io
import json
import zipfile
from functools import partial

from tests.harness.documents import example, sif

ELEMENT = {"lambda_du": 1e-7}
# The one limit that is not at its default.
SETTINGS = {"max_markov_states": 64}


def vote(k, n, each=ELEMENT):
    return {"voting": f"{k}oo{n}", "beta": 0.1, "each": each}


def nested(depth):
    return {"voting": "series", "members": [nested(depth - 1)]} if depth else ELEMENT


def zip_bomb():
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive, archive.open("xl/workbook.xml", "w") as part:
        for _ in range(300):
            part.write(b" " * 1_000_000)
    return packed.getvalue()


def diverse(k, n):
    return {
        "voting": f"{k}oo{n}",
        "beta": 0.1,
        "members": [{"lambda_du": f"{i + 1} FIT", "lambda_dd": 1e-6} for i in range(n)],
    }


_DOCUMENTS = [
    ("NESTING", sif(nested(13))),
    ("NESTING", sif(nested(200))),
    ("ELEMENTS", sif(*[ELEMENT] * 20_000)),
    ("ELEMENTS", sif(vote(1, 100, vote(1, 100, vote(1, 100, vote(1, 100)))))),
    ("CHANNELS", sif(vote(1, 999_999_999))),
    ("TEST_INSTANTS", sif(ELEMENT, proof_test={"interval": "1 s"}, mission_time="9000 y")),
    (
        "TEST_INSTANTS",
        sif(*({**ELEMENT, "proof_test": {"interval": f"{300 + n / 16:.4f} min"}} for n in range(1000))),
    ),
    ("MARKOV_STATES", sif(diverse(10, 40), variant="demand", demand_rate="1 /y")),
    ("SIMULATION_SIZE", sif(ELEMENT, engine="simulation", simulation={"histories": 10**15})),
    ("DOCUMENT_BYTES", example() | {"description": "x" * 3_000_000}),
]
OVERSIZED = [
    *((setting, "/v1/verifications", partial(json.dumps, document)) for setting, document in _DOCUMENTS),
    ("BODY_BYTES", "/v1/imports/devices", lambda: b"x" * 30_000_000),
    ("BODY_BYTES", "/v1/imports/devices", lambda: iter([b"x" * 1_000_000] * 21)),
    ("SPREADSHEET_ROWS", "/v1/imports/devices", lambda: b"id,lambda_du\n" + b"a,1 FIT\n" * 300_000),
    ("UNPACKED_BYTES", "/v1/imports/devices", zip_bomb),
    ("BATCH_SIZE", "/v1/batches", lambda: json.dumps({"documents": [example()] * 10_001})),
]
