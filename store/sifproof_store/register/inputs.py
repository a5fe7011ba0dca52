"""A registered SIF's present inputs."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from sqlalchemy import Column, Connection, select

from sifproof.document.rules import device_ids
from sifproof.identity import verification_input
from sifproof_store.packing import Prepacked
from sifproof_store.register import entries
from sifproof_store.tables import sif_states
from sifproof_store.work.jobs import NewJob
from sifproof_store.work.runs import SifGeneration


@dataclass(frozen=True)
class Inputs:
    tag: str
    sif_revision: int
    document: dict[str, Any]
    device_revisions: dict[str, int]
    devices: dict[str, Any]

    @cached_property
    def job(self) -> NewJob:
        """The SIF's verification. Its id is the one that posting the document to /v1/verifications gives."""
        return NewJob.of("verification", verification_input(self.document, self.devices))

    def packed(self) -> "Inputs":
        """Itself, with its job ready to be stored."""
        vars(self)["job"] = replace(self.job, input=Prepacked(self.job.input))
        return self


def inputs_of(connection: Connection, tags: Iterable[str]) -> list[Inputs]:
    """Read without a lock. If anything changes meanwhile, so does the SIF's generation, and the result is dropped."""
    sifs = [row for row in entries.latest_of(connection, "sif", tags).values() if not row.retired]
    used = [device_ids(sif.document) for sif in sifs]
    known = entries.latest_of(connection, "device", {name for names in used for name in names})
    return [
        Inputs(
            sif.id, sif.revision, sif.document, {n: known[n].revision for n in ids}, {n: known[n].document for n in ids}
        )
        for sif, ids in zip(sifs, used, strict=True)
    ]


def still_latest(connection: Connection, generation: Column[int], wanted: Sequence[SifGeneration]) -> dict[str, int]:
    """Those of the SIFs that no later change has overtaken. `generation` is the column that counts the changes."""
    query = select(sif_states.c.tag, generation).where(sif_states.c.tag.in_([tag for tag, _ in wanted]))
    present = {(tag, value) for tag, value in connection.execute(query)}
    return {tag: value for tag, value in wanted if (tag, value) in present}
