"""Typical loops to start from. They hold no failure data and no β, so that no made-up figure can reach a verdict."""

from typing import Any, NamedTuple

from sifproof_service.pages.controls import Json


class Loop(NamedTuple):
    title: str
    document: Json


def _subsystem(name: str, role: str, voting: str | None, *elements: str) -> Json:
    named = {"name": name, "role": role}
    channel: Json = {"name": elements[0]} if elements else {}
    if len(elements) > 1:
        channel = {"voting": "series", "members": [{"name": element} for element in elements]}
    return named | {"voting": voting, "each": channel} if voting else channel | named


def _loop(title: str, sensors: Json, final_elements: Json, **more: Any) -> Loop:
    times = {"mission_time": "15 y", "mttr": "8 h", "proof_test": {"interval": "1 y"}}
    subsystems = [sensors, _subsystem("Logic solver", "logic", None), final_elements]
    return Loop(title, {"tag": "New SIF", **times, **more, "subsystems": subsystems})


_TRANSMITTER = _subsystem("Transmitter", "sensor", None)
_VALVE = _subsystem("Valve", "final_element", None)
_ASSEMBLIES = _subsystem("Valves", "final_element", "1oo2", "Solenoid", "Valve")

LOOPS = {
    "single": _loop("One transmitter, one valve", _TRANSMITTER, _VALVE),
    "1oo2": _loop(
        "1oo2 transmitters, 1oo2 valves",
        _subsystem("Transmitters", "sensor", "1oo2", "Transmitter"),
        _subsystem("Valves", "final_element", "1oo2", "Valve"),
    ),
    "2oo3": _loop(
        "2oo3 transmitters with barriers, 1oo2 valve assemblies",
        _subsystem("Transmitters", "sensor", "2oo3", "Transmitter", "Barrier"),
        _ASSEMBLIES,
    ),
    "motor": _loop(
        "A motor trip in high demand: 1oo2 switches, 1oo2 contactors",
        _subsystem("Switches", "sensor", "1oo2", "Switch"),
        _subsystem("Contactors", "final_element", "1oo2", "Contactor"),
        mode="high_demand",
    ),
}
