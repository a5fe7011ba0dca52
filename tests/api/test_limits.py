"""Each limit is refused by name, by a service that runs under a memory cap."""

import sys

import pytest

from tests.harness.client import WAIT
from tests.harness.documents import example, sif
from tests.harness.oversized import ELEMENT, OVERSIZED, SETTINGS, diverse, vote
from tests.harness.processes import SIFPROOF, OwnRedis, Running

pytestmark = pytest.mark.slow

MEMORY_CAP_KB = 2_000_000


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    if sys.platform != "linux":
        pytest.skip("the memory cap needs Linux")
    folder = tmp_path_factory.mktemp("capped")
    capped = folder / "capped"
    capped.write_text(f'#!/bin/sh\nulimit -v {MEMORY_CAP_KB}\nexec "{SIFPROOF}" "$@"\n')
    capped.chmod(0o755)
    with Running(folder, program=str(capped), max_diagram_nodes=100_000, **SETTINGS) as running:
        yield running


def tangled_tree(n):
    """The sum of a[i]·b[j] over a web of pairs, which no variable order makes small."""
    pairs = "".join(
        f'<and><basic-event name="a{i}"/><basic-event name="b{(i * step + step) % n}"/></and>'
        for i in range(n)
        for step in (1, 7, 31, 45)
    )
    events = "".join(
        f'<define-basic-event name="{side}{i}"><float value="0.01"/></define-basic-event>'
        for side in "ab"
        for i in range(n)
    )
    gate = f'<define-gate name="top"><or>{pairs}</or></define-gate>'
    return (
        f'<opsa-mef><define-fault-tree name="t">{gate}</define-fault-tree><model-data>{events}</model-data></opsa-mef>'
    )


@pytest.mark.parametrize(("setting", "path", "body"), OVERSIZED, ids=[case[0] for case in OVERSIZED])
def test_a_request_past_a_limit(client, setting, path, body):
    response = client.post(path, content=body())
    assert response.status_code == (413 if setting in ("BODY_BYTES", "DOCUMENT_BYTES") else 422)
    assert f"SIFPROOF_MAX_{setting}" in response.json()["detail"]


def test_a_limit_that_only_the_computation_finds_fails_the_job(client):
    job = client.ok("POST", "/v1/fault-trees", content=tangled_tree(101), headers=WAIT)
    assert (job["status"], "SIFPROOF_MAX_DIAGRAM_NODES" in job["error"]["detail"]) == ("failed", True)


def test_too_many_markov_states_for_the_unreliability_are_refused_with_the_request(client):
    refused = client.post("/v1/verifications", json=sif(diverse(8, 10), variant="mean_repair", unreliability=True))
    assert (refused.status_code, "SIFPROOF_MAX_MARKOV_STATES" in refused.json()["detail"]) == (422, True)


@pytest.mark.parametrize("engine", ["cutset", "markov"])
def test_a_sif_at_the_limits_is_computed(client, engine):
    channel = {"voting": "series", "members": [ELEMENT | {"lambda_dd": 1e-6}] * 7}
    assert 0 < client.verified(sif(vote(126, 128, channel), engine=engine))["result"]["pfd_avg"] < 1
    daily = sif(vote(2, 3), proof_test={"interval": "1 d"}, mission_time="50 y", engine=engine)
    assert 0 < client.verified(daily)["result"]["pfd_avg"] < 1


def test_backlog_and_request_rate(tmp_path):
    settings = {"max_backlog": 3, "max_requests_per_minute": 10}
    with OwnRedis() as redis, Running(tmp_path, "api", "--port", 0, redis_url=redis.url, **settings) as api:
        with api.client() as client:
            answers = [client.post("/v1/verifications", json=example() | {"tag": tag}) for tag in "abcda"]
        assert [answer.status_code for answer in answers] == [202, 202, 202, 429, 202]
        assert "SIFPROOF_MAX_BACKLOG" in answers[3].text and answers[3].headers["Retry-After"]

        eager, calm = (api.client(api.command("token", "create", name)) for name in ("eager", "calm"))
        with eager, calm:
            refused = [answer for _ in range(21) if (answer := eager.get("/v1/verdicts")).status_code == 429]
            assert "SIFPROOF_MAX_REQUESTS_PER_MINUTE" in refused[0].text and refused[0].headers["Retry-After"]
            assert calm.get("/v1/verdicts").status_code == 200
