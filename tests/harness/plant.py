"""Records and files for tests to send, and verdicts to wait for."""

from datetime import UTC, datetime, timedelta

from tests.harness.client import eventually, step
from tests.harness.documents import VALVE

MAPPED = VALVE | {"failure_modes": {"FTC": "dangerous", "SPO": "safe"}}


def days_ago(days):
    return datetime.now(UTC).date() - timedelta(days=days)


def from_now(**span):
    return (datetime.now(UTC) + timedelta(**span)).isoformat()


def imported(client, kind, data, **query):
    return client.ok("POST", f"/v1/imports/{kind}", content=data, params=query)


def failure(record_id, tag, **more):
    return {"id": record_id, "type": "failure", "tag": tag, "at": str(days_ago(30)), "failure_mode": "FTC", **more}


def bypass(record_id, tag, **more):
    return {"id": record_id, "type": "bypass", "tag": tag, "at": from_now(hours=-1), **more}


def send(client, *records, **query):
    return client.ok("POST", "/v1/records", json={"records": list(records)}, params=query)


def operated(client, tag):
    def current():
        found = client.read(f"/v1/sifs/{step(tag)}/verdict")["as_operated"]
        return found and found["current"] and found

    return eventually(current)


def protection(client, tag):
    return client.read(f"/v1/sifs/{step(tag)}/verdict")["protection"]
