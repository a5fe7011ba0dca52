"""Verifies registered SIFs in batches, each typical loop once."""

import json
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache

from sifproof import limits
from sifproof.errors import InvalidInput
from sifproof.interleaving import Steps, interleaved
from sifproof.typicals import Typical, names_of
from sifproof.verification import check, run_in_steps
from sifproof_store.register.inputs import Inputs
from sifproof_store.work.jobs import Outcome


@dataclass(eq=False)
class _Slot:
    """A marked document and its devices. Once they are solved, it has their outcome too."""

    content: str
    outcome: Outcome | None = None
    names: frozenset[str] = frozenset()


# A run goes by margin, which brings the SIFs of one typical together.
@lru_cache(maxsize=64)
def _slot(content: str, limits_in_force: tuple[int, ...]) -> _Slot:
    return _Slot(content)


def outcomes_of(sifs: Sequence[Inputs]) -> list[Outcome]:
    """What `Outcome.of_document` gives for each."""
    in_force = tuple(limit.value for limit in limits.ALL)
    typicals = list(map(_typical, sifs))
    slots = {typical.content: _slot(typical.content, in_force) for typical in typicals if typical}
    interleaved(_solving(slot) for slot in slots.values() if slot.outcome is None)
    # A refusal is worked out again, since it quotes the real tags.
    return [
        (typical and _tagged(slots[typical.content], typical)) or Outcome.of_document(sif.document, sif.devices)
        for sif, typical in zip(sifs, typicals, strict=True)
    ]


def _typical(sif: Inputs) -> Typical | None:
    with suppress(InvalidInput):
        return Typical.of(sif.document, sif.devices)
    return None


def _solving(slot: _Slot) -> Steps[None]:
    with suppress(InvalidInput):
        sif = check(*json.loads(slot.content))
        yield
        verification = yield from run_in_steps(sif)
        yield
        slot.names, slot.outcome = names_of(sif), Outcome.verified(verification)


def _tagged(slot: _Slot, typical: Typical) -> Outcome | None:
    if slot.outcome and slot.outcome.result and typical.keeps_apart(slot.names):
        return replace(slot.outcome, result=typical.tagged(slot.outcome.result))
    return None
