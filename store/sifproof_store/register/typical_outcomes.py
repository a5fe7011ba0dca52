"""Verifies registered SIFs, each typical loop once."""

import json
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache

from sifproof import limits
from sifproof.errors import InvalidInput
from sifproof.typicals import Typical, names_of
from sifproof.verification import check, run
from sifproof_store.packing import Prepacked
from sifproof_store.register.inputs import Inputs
from sifproof_store.work.jobs import Outcome


def outcome_of(sif: Inputs) -> Outcome:
    """What `Outcome.of_document` gives, packed here so that storing it holds the write lock only briefly."""
    outcome = _as_typical(sif) or Outcome.of_document(sif.document, sif.devices)
    return replace(outcome, result=outcome.result and Prepacked(outcome.result))


def _as_typical(sif: Inputs) -> Outcome | None:
    # A refusal is worked out again, since it quotes the real tags.
    with suppress(InvalidInput):
        if typical := Typical.of(sif.document, sif.devices):
            outcome, names = _marked_outcome(typical.content, tuple(limit.value for limit in limits.ALL))
            if outcome.result and typical.keeps_apart(names):
                return replace(outcome, result=typical.tagged(outcome.result))
    return None


# A run goes by margin, which brings the SIFs of one typical together.
@lru_cache(maxsize=64)
def _marked_outcome(content: str, limits_in_force: tuple[int, ...]) -> tuple[Outcome, frozenset[str]]:
    sif = check(*json.loads(content))
    return Outcome.verified(run(sif)), names_of(sif)
