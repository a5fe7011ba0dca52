from datetime import UTC, datetime

import pytest

from sifproof import InvalidInput
from sifproof.document.spec import schema_problems
from sifproof.plant import classify, load_record

FAILURE = {"id": "N-1", "type": "failure", "tag": "XV-1", "at": "2026-03-02T08:00:00Z"}
VALVE = {"lambda_du": 1e-6, "failure_modes": {"FTC": "dangerous", "SPO": "safe", "ELU": "no_effect"}}


@pytest.mark.parametrize(
    "at", ["2026-03-02T09:00:00+01:00", "2026-03-02 08:00z", "2026-03-02T03:00:00.000-0500", " 2026-03-02T10:00 +02"]
)
def test_every_spelling_of_a_time_gives_one_record(at):
    record = load_record({**FAILURE, "at": at, "deleted": False, "description": ""})
    assert record.at == datetime(2026, 3, 2, 8, tzinfo=UTC)
    assert record.as_json() == FAILURE
    assert load_record(record.as_json()) == record
    assert not schema_problems("MaintenanceRecord", record.as_json())


def test_a_date_is_midnight_utc():
    assert load_record({**FAILURE, "at": "2026-03-02"}).as_json()["at"] == "2026-03-02T00:00:00Z"


def test_a_deleted_record_needs_only_its_id():
    assert load_record('{"id": "N-1", "deleted": true}').as_json() == {"id": "N-1", "deleted": True}


@pytest.mark.parametrize(
    ("change", "pointer", "cause"),
    [
        ({"at": "2026-03-02T08:00:00"}, "/at", "no time zone"),
        ({"at": "02/03/2026"}, "/at", "ISO 8601"),
        ({"at": "2026-02-30"}, "/at", "does not exist"),
        ({"at": 20260302}, "/at", "Must be text"),
        ({"until": "9999-12-31"}, "/until", "real date"),
        ({"until": "2026-03-02T08:30:00+01:00"}, "/until", "before `at`"),
        ({"type": "proof_test", "failure_mode": "FTC"}, "/failure_mode", "record of its own"),
        ({"type": ["failure"]}, "/type", "Must be"),
        ({"detecton": "demand"}, "/detecton", '"detection"'),
    ],
)
def test_refusals(change, pointer, cause):
    with pytest.raises(InvalidInput) as refused:
        load_record(FAILURE | change)
    assert any(fault.pointer == pointer and cause in fault.detail for fault in refused.value.faults)


def test_every_missing_key_is_listed():
    with pytest.raises(InvalidInput) as refused:
        load_record({})
    assert {fault.pointer for fault in refused.value.faults} == {"/id", "/type", "/tag", "/at"}


@pytest.mark.parametrize(
    ("stated", "device", "expected"),
    [
        ({"failure_mode": "FTC", "detection": "proof_test"}, VALVE, "dangerous_undetected"),
        ({"failure_mode": "FTC", "detection": "operation"}, VALVE, "dangerous_undetected"),
        ({"failure_mode": "FTC", "detection": "unknown"}, VALVE, "dangerous_undetected"),
        ({"failure_mode": "ftc "}, VALVE, "dangerous_undetected"),
        ({"failure_mode": "FTC", "detection": "diagnostics"}, VALVE, "dangerous_detected"),
        ({"failure_mode": "SPO", "detection": "demand"}, VALVE, "safe"),
        ({"failure_mode": "ELU"}, VALVE, "no_effect"),
        ({"failure_mode": "FTO", "detection": "proof_test"}, VALVE, None),
        ({"failure_mode": "Ab"}, {"failure_modes": {"AB": "safe", "ab": "dangerous"}}, None),
        ({"failure_mode": "VLV 0010"}, {"failure_modes": {"0010": "dangerous"}}, "dangerous_undetected"),
        ({"failure_mode": "VLV 0010"}, {"failure_modes": {"0010": "safe"}}, None),
        ({"failure_mode": "VLV 0010"}, {"failure_modes": {"0010": "dangerous", "VLV 0010": "safe"}}, "safe"),
        ({"failure_mode": "FTC"}, None, None),
        ({}, VALVE, None),
        ({"failure_mode": "SPO", "classification": "dangerous_undetected"}, None, "dangerous_undetected"),
        ({"failure_mode": "FTC", "deleted": True}, VALVE, None),
    ],
)
def test_classification(stated, device, expected):
    assert classify(load_record(FAILURE | stated), device) == expected
