"""A made-up plant to try things on. No figure here describes a real product or site."""

import re
from collections.abc import Iterator
from datetime import UTC, date, datetime, time, timedelta
from typing import Any

from sifproof.wording import listing
from sifproof_service import import_export
from sifproof_service.imports import Entry, Reading
from sifproof_store.errors import Conflict
from sifproof_store.plant import tag_matches
from sifproof_store.register import changes, entries
from sifproof_store.register.changes import RequestedChange
from sifproof_store.register.entries import Attribution, Change
from sifproof_store.register.transaction import changing_register
from sifproof_store.store import Store

_MARK = {"origin": "made-up"}
_INSTRUMENT_MODES = {"FTF": "dangerous", "LOO": "dangerous", "ERO": "dangerous", "SPO": "safe", "HIO": "safe"}
_VALVE_MODES = {
    "FTC": "dangerous",
    "DOP": "dangerous",
    "LCP": "dangerous",
    "FTO": "safe",
    "SPO": "safe",
    "ELU": "no_effect",
}
# id: description, type, and λDU, λDD, λSU in FIT
_DEVICES = {
    "demo-pressure-transmitter": ("Pressure transmitter", "B", 60, 700, 150),
    "demo-level-radar": ("Radar level transmitter", "B", 110, 1200, 250),
    "demo-temperature-transmitter": ("Temperature transmitter", "B", 80, 900, 120),
    "demo-flow-meter": ("Coriolis flow meter", "B", 140, 1500, 400),
    "demo-safety-plc": ("Safety PLC", "B", 8, 1500, 600),
    "demo-shutdown-valve": ("Shutdown valve with actuator", "A", 600, 0, 1000),
    "demo-contactor": ("Motor contactor", "A", 150, 0, 450),
}
_UNITS = ("Reactor", "Distillation", "Tank farm", "Boiler house")
# What is measured, its tag letter and device, the sensors' vote, the final element and its vote, and the target SIL.
_FUNCTIONS = (
    ("High pressure closes the feed", "P", "pressure-transmitter", "2oo3", "shutdown-valve", "1oo2", 3),
    ("High level closes the inlet", "L", "level-radar", "1oo2", "shutdown-valve", "1oo1", 2),
    ("High temperature cuts the heating", "T", "temperature-transmitter", "2oo3", "shutdown-valve", "1oo2", 2),
    ("Low flow stops the pump", "F", "flow-meter", "1oo1", "contactor", "1oo1", 1),
    ("Low level stops the pump", "L", "level-radar", "1oo1", "contactor", "1oo1", 2),
    ("Low pressure closes the outlet", "P", "pressure-transmitter", "1oo1", "shutdown-valve", "1oo1", 1),
    ("High pressure stops the compressor", "P", "pressure-transmitter", "2oo3", "contactor", "1oo2", 3),
    ("Reverse flow closes the line", "F", "flow-meter", "1oo2", "shutdown-valve", "1oo1", 2),
    ("High temperature stops the agitator", "T", "temperature-transmitter", "1oo1", "contactor", "1oo1", 1),
    ("Overfill closes the supply", "L", "level-radar", "2oo3", "shutdown-valve", "1oo2", 2),
)
# A few flaws, so that there is something to find.
_UNDERDESIGNED, _OVERDUE = ("SIF-202", "SIF-408"), ("SIF-103", "SIF-307")
_YEARS_IN_SERVICE = 3
_EQUIPMENT: dict[str, dict[str, Any]] = {
    "PT-101B": {"aliases": ["DEMO-U1-PT101B"]},
    "XV-202": {"aliases": ["10004711"]},
}
# A copying mistake, which makes a conflict: this SIF's flow meter has the tag of a level transmitter.
_MISTAGGED = {"FT-404": "LT-405"}


def load_demo(store: Store) -> tuple[int, int, int]:
    """Gives the numbers of devices, SIFs and records. Loading it again puts the plant back as it was."""
    today = date.today()
    start = date(today.year - _YEARS_IN_SERVICE, today.month, 1) - timedelta(days=100)
    devices, sifs = {name: _device(*data) for name, data in _DEVICES.items()}, {sif["tag"]: sif for sif in _sifs(start)}
    registered = dict(store.query(entries.every, "sif", entries.Filter()))
    # Its records would otherwise count as tests of real elements with the same tags.
    if real := [tag for tag, sif in registered.items() if not _MARK.items() <= sif.get("labels", {}).items()]:
        raise Conflict(f"The register holds {listing(real)}, not made up. Load the demo into another --data-dir.")
    requested = [
        [RequestedChange(Change(name, document)) for name, document in ours.items()]
        for ours in (devices, sifs, _EQUIPMENT)
    ]
    by = Attribution("sifproof demo", "A made-up plant")
    changes.make(store, by, changes.ChangeSet(*requested))
    with changing_register(store) as transaction:
        tag_matches.change_rules(transaction, Change(tag_matches.RULES_ID, {"dismissed_patterns": ["P-*"]}), by)
    records = [Entry(record["id"], record, "") for record in (*_past_records(sifs, start), *_present_records(today))]
    import_export.import_records(store, Reading(records), by)
    return len(devices), len(sifs), len(records)


def _device(description: str, kind: str, undetected: int, detected: int, safe: int) -> dict[str, Any]:
    return {
        "description": f"{description} (made-up)",
        "source": "Made-up figures. Do not use them.",
        "labels": _MARK,
        "lambda_du": f"{undetected} FIT",
        "lambda_dd": f"{detected} FIT",
        "lambda_su": f"{safe} FIT",
        "type": kind,
        "systematic_capability": 3,
        "failure_modes": _VALVE_MODES if kind == "A" else _INSTRUMENT_MODES,
    }


def _sifs(start: date) -> Iterator[dict[str, Any]]:
    for unit_number, unit in enumerate(_UNITS, 1):
        for index, (what, letter, sensor, sensing, final, acting, sil) in enumerate(_FUNCTIONS, 1):
            number = 100 * unit_number + index
            tag, final_tag = f"SIF-{number}", f"{'XV' if 'valve' in final else 'KM'}-{number}"
            sensor_tag = f"{letter}T-{number}"
            yield {
                "tag": tag,
                "description": f"{unit}: {what.lower()} (made-up)",
                "labels": _MARK | {"site": "Demo", "unit": unit, "functional_location": f"DEMO/U{unit_number}/{tag}"},
                "requirements": _requirements(what, final, unit_number, index),
                "commissioned": start.isoformat(),
                "target": {"sil": sil + (tag in _UNDERDESIGNED)},
                "mission_time": "15 y",
                "mttr": f"{8 * unit_number} h",
                "proof_test": {"interval": "1 y", "coverage": "95 %"},
                "subsystems": [
                    _subsystem("Sensors", "sensor", _MISTAGGED.get(sensor_tag, sensor_tag), sensor, sensing),
                    _subsystem("Logic solver", "logic", f"PLC-{unit_number}", "safety-plc", "1oo1"),
                    _subsystem("Final elements", "final_element", final_tag, final, acting),
                ],
            }


def _requirements(what: str, final: str, unit_number: int, index: int) -> dict[str, str]:
    condition = re.split(" closes | cuts | stops ", what)[0]
    return {
        "hazard": f"{condition} damages equipment, and releases its contents",
        "safe_state": "The valve is closed" if "valve" in final else "The motor is switched off",
        "trip_point": f"{90 if condition.startswith(('High', 'Overfill')) else 10} % of the measuring range",
        "specification": f"DEMO-SRS-{unit_number}, section {index}",
        "risk_study": f"DEMO-LOPA-{unit_number}, scenario {index}",
    }


def _subsystem(name: str, role: str, tag: str, device: str, voting: str) -> dict[str, Any]:
    named, element = {"name": name, "role": role}, {"device": f"demo-{device}"}
    tags = [tag + letter for letter in "ABC"[: int(voting[-1])]]
    return named | (
        {"tag": tag, **element}
        if voting == "1oo1"
        else {"voting": voting, "beta": "5 %", "tags": tags, "each": element}
    )


def _past_records(sifs: dict[str, Any], start: date) -> Iterator[dict[str, Any]]:
    def record(kind: str, tag: str, days: int, hours: int = 0, **more: str) -> dict[str, Any]:
        return _record(f"{kind}-{tag}-{days}", kind, tag, start + timedelta(days=days), hours, **more)

    # A unit's logic solver serves all its SIFs, so its tests stand under its own tag.
    for tag in (*sifs, *(f"PLC-{number}" for number in range(1, len(_UNITS) + 1))):
        for year in range(1, _YEARS_IN_SERVICE + 1 - (tag in _OVERDUE)):
            yield record("proof_test", tag, 365 * year)
    for tag, year in (("LT-105", 1), ("LT-305", 2), ("LT-310A", 3)):
        yield record("failure", tag, 365 * year, 6, failure_mode="LOO", detection="proof_test")
    yield record("replacement", "LT-105", 366)
    yield record("failure", "XV-206", 500, 4, failure_mode="SPO", detection="operation")
    yield record("demand", "SIF-204", 1000)
    yield record("bypass", "10004711", 1050, 3)
    yield record("failure", "P-4101", 1060, 30, failure_mode="VIB")
    for tag in (tag for tag in sifs if tag.startswith("SIF-2")):  # a turnaround, in which a bypass costs nothing
        yield record("out_of_service", tag, 365 * _YEARS_IN_SERVICE - 5, 240)
    yield record("bypass", "PLC-2", 365 * _YEARS_IN_SERVICE - 3, 120)


def _present_records(today: date) -> Iterator[dict[str, Any]]:
    """One SIF in each state of protection."""
    since = today - timedelta(days=2)
    yield _record("open-bypass", "bypass", "PT-106", since)
    yield _record("open-failure", "failure", "DEMO-U1-PT101B", since, failure_mode="ERO", detection="diagnostics")
    yield _record("mistyped-failure", "failure", "tt309", since, failure_mode="FTF", detection="inspection")
    yield _record("shutdown", "out_of_service", "SIF-409", since)


def _record(name: str, kind: str, tag: str, day: date, hours: int = 0, **more: str) -> dict[str, Any]:
    until = {"until": (datetime.combine(day, time(), UTC) + timedelta(hours=hours)).isoformat()} if hours else {}
    record = {"id": f"demo-{name}", "type": kind, "tag": tag, "at": day.isoformat(), **until}
    return record | {"description": "Made-up", **more}
