"""Verdicts are stored small, worked out once for each typical loop, and in the order of least margin."""

import copy
import json
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sqlalchemy import select

from sifproof.document.rules import nodes_of
from sifproof.engines.figures import Curve
from sifproof.interleaving import BATCH_SIZE
from sifproof.results.curve import thinned
from sifproof.verification import check, run
from sifproof_store.packing import PackedJson, Prepacked, pack_curve, unpack_curve
from sifproof_store.register import typical_outcomes
from sifproof_store.register.inputs import Inputs
from sifproof_store.register.typical_outcomes import _slot, outcomes_of
from sifproof_store.tables import jobs
from sifproof_store.work import runs, scheduling
from sifproof_store.work.jobs import Outcome
from tests.core.test_properties import elements_of, seeded, sifs
from tests.harness.documents import VALVE, example, sif, using
from tests.harness.processes import DATABASES, Running, database_url, store_of

# Text that JSON escapes, and names that the document has already or would make up.
TAGS = st.sampled_from(["A", "B", 'q"\\', "ż\n", "{0}", "\ue0001\ue001", "A (2)", "Subsystem 1", "shared", ""])


def same_singles(stored, curve):
    read = unpack_curve(stored)
    return np.array_equal(np.float32([read.times, read.pfd]), np.float32([curve.times, curve.pfd]))


@settings(seeded, max_examples=10)
@given(sifs())
def test_a_packed_curve_reads_as_an_unpacked_one(document):
    curve = thinned(run(check(document)).curve)
    assert same_singles(pack_curve(curve), curve)
    assert same_singles(np.array([curve.times, curve.pfd], "<f4").tobytes(), curve)


@pytest.mark.parametrize("count", [1, 2, 11, 12, 13, 1200])
def test_any_curve_can_be_packed(count):
    pfd = np.random.default_rng(count).choice([0, 1e-45, 1e-39, 1e-9, 0.3, 1], count)
    curve = Curve(np.arange(count) * 7e4, pfd)
    assert same_singles(pack_curve(curve), curve)


@pytest.mark.parametrize("name", ["sqlite", "postgresql"])
@pytest.mark.parametrize("text", ["[]", '"λ"', json.dumps(example()), Prepacked('{"β":1}')])
def test_json_reads_the_same_packed_or_not(name, text):
    column, dialect = PackedJson(), SimpleNamespace(name=name)
    assert column.process_result_value(column.process_bind_param(text, dialect), dialect) == text
    assert column.process_result_value(text, dialect) == text


def test_what_was_packed_stays_readable():
    stored = "~eH3gXxmSgw1endsNtJm8cataAByUFyE="
    text = '{"tag":"λ","mode":"low_demand","engine":"cutset","variant":"exact"}'
    assert PackedJson().process_result_value(stored, None) == text
    curve = (
        "637276311000000003000000780162400300a10380d00140e800202068607060800380d001400cf50d0d4c8c0c700010434d"
        "2d0332000c00690e033c"
    )
    assert same_singles(bytes.fromhex(curve), Curve(np.arange(16.0), np.arange(16) % 3 / 8))


def registered(document, devices=None):
    return outcomes_of([Inputs(document["tag"], 1, document, {}, devices or {})])[0]


@settings(seeded, max_examples=15)
@given(sifs(), st.data())
def test_a_typical_loop_has_its_own_result_under_any_tags(document, data):
    tagged = [element for element in elements_of(document) if "tag" not in element][:3]
    for _ in range(3):
        document["tag"] = data.draw(TAGS)
        for element in tagged:
            element["tag"] = data.draw(TAGS)
        assert registered(document) == Outcome.of_document(document, {})


@pytest.mark.parametrize("tags", [["A", "B"], ["Valves", "B"], ["A", "A / Seat"], ["A", "A"], ["Seat", "\ue000"]])
@pytest.mark.parametrize("more", [{}, {"description": 5}, {"target": {"sil": 4}}, {"engine": "rbd"}])
def test_so_has_one_with_named_channels(tags, more):
    channel = {"voting": "series", "members": [{"name": "Seat", "device": "valve"}, {"lambda_du": 0}]}
    document = sif({"name": "Valves", "voting": "1oo2", "beta": 0, "tags": tags, "each": channel}, **more)
    for devices in ({"valve": VALVE}, {"valve": VALVE | {"lambda_du": 1e-5}}, {}):
        assert registered(document, devices) == Outcome.of_document(document, devices)


def test_a_typical_loop_is_computed_once(monkeypatch):
    _slot.cache_clear()
    checked, documents = [], [example() | {"tag": f"SIF-{n}", "description": f"Reactor {n}"} for n in range(3)]
    monkeypatch.setattr(typical_outcomes, "check", lambda *given: checked.append(given) or check(*given))
    for number, document in enumerate(documents):
        for node in (node for node in nodes_of(document) if "tag" in node):
            node["tag"] += str(number)
    outcomes = [*outcomes_of([Inputs(one["tag"], 1, one, {}, {}) for one in documents[:2]]), registered(documents[2])]
    assert [json.loads(outcome.result) for outcome in outcomes] == [run(check(one)).result for one in documents]
    assert len(checked) == 1


@settings(seeded, max_examples=5)
@given(st.lists(sifs(), min_size=2, max_size=3), st.randoms(use_true_random=False))
def test_an_outcome_is_the_same_in_any_batch(shapes, random):
    _slot.cache_clear()
    # The rare-event sum of the first is refused only while it is solved, and the second as soon as it is read.
    documents = [sif(*[{"lambda_du": 1e-3}] * 2, variant="rare_event"), sif({"lambda_du": -1})]
    for number in range(BATCH_SIZE + 2):
        documents.append(copy.deepcopy(shapes[number % len(shapes)]))
        elements_of(documents[-1])[0]["lambda_du"] *= 1 + number // 2
    random.shuffle(documents)
    together = outcomes_of([Inputs(document["tag"], 1, document, {}, {}) for document in documents])
    assert together == [Outcome.of_document(document, {}) for document in documents]
    assert sum(outcome.status == "failed" for outcome in together) >= 2


@pytest.mark.parametrize("database", DATABASES)
def test_a_run_takes_the_passing_sifs_first_by_least_margin(tmp_path, database, monkeypatch):
    # With VALVE alone the RRF is some 1,140.
    targets = {"a-fails": 5000, "b-wide": 100, "c-narrow": 1100, "d-middling": 600}
    with database_url(database) as url:
        with Running(tmp_path, database_url=url) as service, service.client() as client:
            client.put_device("valve", VALVE)
            for tag, rrf in targets.items():
                client.put_sif(using(tag, "valve", target={"rrf": rrf}))
                client.current_verdict(tag)
        monkeypatch.setattr(runs, "SIFS_PER_JOB", 1)
        with store_of(service) as store, store.write() as transaction:
            run_id = runs.start(transaction, "A change", [(tag, 2) for tag in targets])
            waiting = transaction.connection.scalars(select(jobs.c.id).where(jobs.c.status == "accepted")).all()
            claimed = [scheduling.claim_next(transaction, "register", 10**6, "turn") for _ in waiting]
    order = [runs.generations_of(job)[0][0] for job in claimed if job and job.run_id == run_id]
    assert order == ["c-narrow", "d-middling", "b-wide", "a-fails"]
