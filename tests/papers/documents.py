"""Documents for the tests against the papers."""

import csv
import json
from pathlib import Path

ROOT = Path(__file__).parents[2]
YEAR = 8760


def table(name):
    with (ROOT / "tests" / "data" / name).open(newline="") as file:
        return list(csv.DictReader(file))


def row_id(row):
    return " ".join(row.values())


def example(name):
    return json.loads((ROOT / "examples" / f"{name}.json").read_text(encoding="utf-8"))


def sif(*subsystems, interval=YEAR, **settings):
    """The mission is one test interval, unless `settings` says otherwise."""
    plain = {"tag": "SIF", "mission_time": interval, "mttr": 8, "proof_test": {"interval": interval}}
    return {**plain, "subsystems": list(subsystems), **settings}


def vote(voting, element, beta=0, **settings):
    return {"voting": voting, "beta": beta, "each": element, **settings}


def published_sif(row, **settings):
    """A row of Pilch's or Młynarski's tables: MTTR is 24 h, and there is no common cause."""
    element = {"lambda_d": float(row["lambda_d"]), "dc": float(row["dc"])}
    return sif(vote(row["voting"], element), interval=float(row["interval"]), mttr=24, **settings)
