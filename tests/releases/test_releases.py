"""What each release stored still opens, and what it was asked still gets its answer.

These answers came from the product itself. They guard against change, and the other tests against error.
The saved token and webhook secret open nothing but the dump.
"""

import json
import sqlite3
from contextlib import closing
from functools import reduce
from operator import getitem
from pathlib import Path

import pytest

from tests.harness.client import WAIT
from tests.harness.processes import Running

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/database.sql"))
# A new computation may word things otherwise, and has another id under another engine version.
FREE = {"id", "engine_version", "request_id", "detail", "reasons", "assumptions", "warnings"}
# A 1oo2D no longer trips on one detected failure, but on one in each channel. In the burner controller those are λSD
# with its β and the compared λDD with its βD, so 1.0.0's 3.182e-6 for that subsystem becomes:
_SAFE, _COMPARED = 700e-9, 0.99 * 0.99 * 900e-9
_CONTROLLER = 0.02 * _SAFE + 0.01 * _COMPARED + 2 * (0.98 * _SAFE + 0.99 * _COMPARED) ** 2 * 8
_BURNER = 1.0342e-5 - 3.182e-6 + _CONTROLLER
# The answers that a corrected rule has changed, by release and tag, and then by their path in the result.
CORRECTED = {
    ("1.0.0", "SIF-230"): {
        ("spurious_trip_rate",): _BURNER,
        ("mttf_spurious",): 1 / _BURNER,
        ("subsystems", 1, "spurious_trip_rate"): _CONTROLLER,
    }
}


@pytest.fixture(scope="module", params=RELEASES, ids=lambda folder: folder.name)
def release(request, tmp_path_factory):
    folder, scratch = request.param, tmp_path_factory.mktemp("release")
    with closing(sqlite3.connect(scratch / "backup.db")) as database:
        database.executescript((folder / "database.sql").read_text("utf-8"))
    service = Running(scratch)
    service.command("restore", scratch / "backup.db")
    with service, service.client((folder / "token.txt").read_text().strip()) as client:
        yield folder, client


def lines(path):
    return [json.loads(line) for line in path.read_text("utf-8").splitlines()]


def assert_holds(answer, saved, free=frozenset(), place=""):
    """Keys may have been added since."""
    if isinstance(saved, dict):
        for key in saved:
            assert key in answer, f"{place}/{key}"
            if key not in free:
                assert_holds(answer[key], saved[key], free, f"{place}/{key}")
    elif isinstance(saved, list):
        assert len(answer) == len(saved), place
        for index, (new, old) in enumerate(zip(answer, saved, strict=True)):
            assert_holds(new, old, free, f"{place}/{index}")
    else:
        assert answer == (pytest.approx(saved, rel=1e-6, abs=1e-18) if isinstance(saved, float) else saved), place


def test_there_is_a_release():
    assert RELEASES


def test_what_was_stored(release):
    folder, client = release
    for saved in lines(folder / "stored.jsonl"):
        answer, path = client.ok("GET", saved["path"]), saved["path"]
        if path.endswith(("/events", "/history")):  # time and new engines add to these
            key = "cursor" if path.endswith("/events") else "verdict_id"
            last = max(int(item[key]) for item in saved["answer"]["items"])
            answer = {
                "items": [item for item in answer["items"] if int(item[key]) <= last],
                "next": saved["answer"]["next"],
            }
        assert_holds(answer, saved["answer"], place=path)
    for entry in client.every("/v1/sifs"):
        assert client.current_verdict(entry["id"])["verification"]["status"] == "successful"


def test_what_was_asked(release):
    folder, client = release
    for saved in lines(folder / "requests.jsonl"):
        response = client.post(saved["path"], content=saved["body"], headers=WAIT)
        assert response.status_code == saved["status"]
        answer = response.json()
        kept = saved["answer"].get("result", {})
        for (*path, key), value in CORRECTED.get((folder.name, kept.get("tag")), {}).items():
            reduce(getitem, path, kept)[key] = value
        # Cut sets that are equal on paper may swap places by rounding.
        for result in (answer.get("result", {}), saved["answer"].get("result", {})):
            result.get("cut_sets", []).sort(key=lambda cut: cut["events"])
        assert_holds(answer, saved["answer"], FREE, saved["path"])
