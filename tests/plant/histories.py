"""SIFs and records on a clock that counts hours from 2020, written out or drawn at random."""

import itertools
import json
import math
from datetime import UTC, datetime, timedelta

import pytest

from sifproof.document.spec import schema_problems
from sifproof.plant import as_operated, load_record
from sifproof.verification import check

START, YEAR, RATE = datetime(2020, 1, 1, tzinfo=UTC), 8760, 1e-6
QUALIFIED = {"type": "A", "systematic_capability": 3, "hft": 1}
VALVE = {"tag": "XV", "lambda_du": RATE, **QUALIFIED}
PAIR = {"voting": "1oo2", "beta": 0, "tags": ["A", "B"], "each": {"lambda_du": RATE, **QUALIFIED}}


def document(*subsystems, **changes):
    return {
        "tag": "SIF",
        "commissioned": "2020-01-01",
        "target": {"sil": 2},
        "mission_time": "10 y",
        "mttr": 0,
        "proof_test": {"interval": "1 y"},
        "subsystems": list(subsystems or [VALVE]),
    } | changes


def time(hours):
    return START + timedelta(hours=hours)


def day(hours):
    return time(hours).date().isoformat()


def record(kind, tag, at, until=None, **more):
    times = {key: time(hours).isoformat() for key, hours in {"at": at, "until": until}.items() if hours is not None}
    return load_record({"id": f"{kind} {tag} {at}", "type": kind, "tag": tag, **times, **more})


def operated(written, records, now, context=None):
    result = as_operated(check(written), records, time(now), context)
    assert not schema_problems("AsOperated", json.loads(json.dumps(result, allow_nan=False)))
    return result


def status(written, records, now, context=None):
    return as_operated(check(written), records, time(now), context, look_ahead=0)["verdict"]["status"]


def failure(tag, at, until=None, classification="dangerous_undetected", **more):
    return record("failure", tag, at, until, classification=classification, **more)


def hours_of(text):
    return (datetime.fromisoformat(text) - START) / timedelta(hours=1)


def seeds(quick, slow):
    return [*range(quick), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(quick, slow))]


def random_subsystems(draw):
    """Nested votes, 1oo2D and shared elements, with the tags of their elements."""
    numbers, tags, sharable = itertools.count(), [], []

    def element(shares):
        tags.append(f"E{next(numbers)}")
        sharable.extend(tags[-1:] * shares)
        return {"tag": tags[-1], "lambda_du": draw.choice([1e-7, 4e-7, 1e-6]), "lambda_dd": 1e-7, **QUALIFIED}

    def node(depth):
        voting = draw.choice([None, None, "1oo2", "2oo3", "2oo2", "series", "1oo2D"]) if depth else None
        if voting is None:
            return element(shares=True)
        if voting == "1oo2D":
            return {"voting": voting, "beta": 0.05, "members": [element(shares=False) for _ in "AB"]}
        earlier = list(sharable)
        members = [node(depth - 1) for _ in range(3 if voting == "2oo3" else 2)]
        if earlier and draw.random() < 0.4:
            members[0] = {"voting": "series", "members": [members[0], {"same_as": draw.choice(earlier)}]}
        return {"voting": voting, "members": members} | ({"beta": 0.05} if voting in ("1oo2", "2oo3") else {})

    return [node(2) for _ in range(draw.choice([1, 2]))], tags


def random_outage(draw, tags, first, last):
    at, tag = draw.randrange(first, last), draw.choice(tags)
    until = draw.choice([None, at + draw.randrange(1, 30), at + draw.randrange(1, 30), at + draw.randrange(30, 900)])
    name = f"outage {draw.random()}"
    return record("bypass", tag, at, until, id=name) if draw.random() < 0.5 else failure(tag, at, until, id=name)


def random_tests(draw, tags, now):
    """About yearly, some for the whole SIF and some for one element."""
    rounds = [n * YEAR + draw.randrange(-900, 900) for n in range(1, int(now // YEAR) + 1)]
    tested = ((tag, at) for at in rounds if at < now for tag in draw.choice([["SIF"], tags]))
    return [record("proof_test", tag, at) for tag, at in tested if draw.random() < 0.9]


def down_hours(first, last, rate=RATE):
    """Expected hours down, from `first` to `last` hours after a test."""
    return last - first + (math.expm1(-rate * last) - math.expm1(-rate * first)) / rate


def close(value):
    return pytest.approx(value, rel=1e-8, abs=0)
