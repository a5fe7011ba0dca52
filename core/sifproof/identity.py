"""The id of a verification: a hash of everything that its result depends on."""

import hashlib
from collections.abc import Mapping
from typing import Any

from sifproof.document.loading import Devices
from sifproof.document.parsing import canonical_json
from sifproof.document.rules import device_ids
from sifproof.engines.catalog import ENGINE_VERSION


def verification_input(document: Mapping[str, Any], devices: Devices | None) -> str:
    """The document and the devices that it uses, as canonical JSON."""
    used = {name: devices[name] for name in device_ids(document) if devices and name in devices}
    return canonical_json({"document": document, "devices": used})


def input_hash(kind: str, canonical_input: str, engine_version: str = ENGINE_VERSION) -> str:
    return hashlib.sha256(f"{kind}\n{engine_version}\n{canonical_input}".encode()).hexdigest()


def verification_id(
    document: Mapping[str, Any], devices: Devices | None = None, engine_version: str = ENGINE_VERSION
) -> str:
    return input_hash("verification", verification_input(document, devices), engine_version)
