"""Documents for tests to start from."""

import json

from sifproof.bundled import EXAMPLES

VALVE = {"lambda_du": "200 FIT", "lambda_su": "9000 FIT", "type": "A", "systematic_capability": 3}


def example():
    return json.loads((EXAMPLES / "reactor-pressure.json").read_text())


def sif(*subsystems, **more):
    """Tested once a year, for ten years."""
    base = {"tag": "T", "mission_time": "10 y", "mttr": "8 h", "proof_test": {"interval": "1 y"}}
    return {**base, "subsystems": list(subsystems), **more}


def using(tag, *devices, **more):
    """A SIL 3 SIF with one element of each device. With VALVE alone it passes, at a PFDavg of 8.8e-4."""
    elements = ({"tag": f"{tag}-{index}", "device": device} for index, device in enumerate(devices))
    return sif(*elements, **{"tag": tag, "target": {"sil": 3}, **more})
