"""SIF documents that stretch the report. The failure data is made up."""

import json

from sifproof.bundled import EXAMPLES

REACTOR = json.loads((EXAMPLES / "reactor-pressure.json").read_text())
DEVICES = {
    "ball-valve": {
        "manufacturer": "Made-up Valves",
        "lambda_du": "750 FIT",
        "lambda_su": "0.004 /y",
        "type": "A",
        "systematic_capability": 3,
        "source": "Made-up certificate 17",
    },
    "unused": {"lambda_du": 1e-9, "source": "Never cited"},
}


def element(tag=None, **more):
    data = {"lambda_du": 3e-7, "lambda_dd": 2e-6, "lambda_su": 9e-7, "type": "A", "systematic_capability": 3}
    return {**({"tag": tag} if tag else {}), **data, **more}


def vote(voting, *members, **more):
    return {"voting": voting, "members": list(members), **({} if voting == "series" else {"beta": "5 %"}), **more}


def sif(*subsystems, **more):
    settings = {"target": {"sil": 2}, "mission_time": "10 y", "mttr": "8 h", "proof_test": {"interval": "1 y"}}
    return {"tag": "SIF-1", **settings, "subsystems": list(subsystems), **more}


def _deep(levels):
    return vote("1oo2", element(f"E-{levels}"), _deep(levels - 1), name=f"L{levels}") if levels else element("E-0")


_POLISH = "Zawór odcinający dopływ gazu ziemnego do węzła odsiarczania spalin, nitka północno-wschodnia"
_UNBROKEN = "PRZETWORNIK_CIŚNIENIA_ZAŻÓŁĆ_GĘŚLĄ_JAŹŃ_ŁÓDŹ_WSCHÓD_0001"

SIFS = {
    "reactor": REACTOR,
    "nested": sif(
        vote(
            "1oo2",
            vote("series", vote("2oo3", *map(element, ["PT-1", "PT-2", "PT-3"]), name="Pressure"), element("PSU-1")),
            vote("series", vote("1oo2", element("TT-1"), element("TT-2"), name="Temperature"), {"same_as": "PSU-1"}),
            name="Sensors",
        ),
        {"name": "Logic solver", "voting": "1oo2D", "beta": 0.02, "each": element(type="B")},
        vote("1oo2", {"tag": "XV-1", "device": "ball-valve"}, {"tag": "XV-2", "device": "ball-valve"}, name="Valves"),
    ),
    "thirty": sif(
        vote("2oo3", *(vote("series", *(element(f"{p}-10{c}") for p in ("PT", "IS", "AI"))) for c in "ABC"), name="In"),
        vote("series", *(element(f"RELAY-{number}") for number in range(12)), name="Relays"),
        vote("1oo2", *(vote("series", *(element(f"{p}-20{c}") for p in ("DO", "SOV", "ACT", "XV"))) for c in "AB")),
        element("MCC-1", hft=1),
    ),
    "wide": sif({"name": "Thermocouples", "voting": "99oo100", "beta": 0.02, "each": element()}),
    "tall": sif(vote("38oo40", *(element(f"TE-{number}") for number in range(40)), name="Bed"), engine="rbd"),
    "deep": sif(_deep(7)),
    "polish": sif(
        vote("1oo2", element(f"{_UNBROKEN}A"), element(f"{_UNBROKEN}B"), name="Pomiar ciśnienia w kolektorze głównym"),
        vote("1oo2", element(f"{_POLISH} A", source=_POLISH * 3), element(f"{_POLISH} B"), name=_POLISH),
        tag=f"SIF-{_UNBROKEN} {_POLISH}",
        description=f"{_POLISH}. " * 30,
    ),
    "failing": sif(element("XV-1", lambda_du=4e-6), proof_test={"interval": "2 y", "duration": "4 h"}),
    "incomplete": sif({"tag": "XV-1", "lambda_du": 2e-7}),
    "no_target": sif(element("XV-1"), target={}),
    "high_demand": sif(
        vote("1oo2", element("K1"), element("K2"), name="Contactors"),
        element("Curtain", lambda_du=2e-8),
        mode="high_demand",
        trip_on_detected_failure=True,
    ),
    "fixed_pfh": sif(
        {"tag": "PLC", "pfh": "2 FIT", "sff": "99.2 %", "type": "B", "systematic_capability": 3},
        mode="continuous",
        trip_on_detected_failure=True,
    ),
    "fixed_pfd": sif({"tag": "PLC", "pfd": 2e-4, "sff": 0.95, "type": "B", "prior_use": 2}, element("XV-1")),
    "iec": {**REACTOR, "engine": "rbd", "variant": "iec"},
    "zero": sif({"tag": "XV-1", "lambda_du": 0}),
    "nearly_failed": sif(element("XV-1", lambda_du=0.05)),
}
