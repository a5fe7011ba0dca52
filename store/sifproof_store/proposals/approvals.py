"""Who approved each SIF revision, as its verdicts say it."""

import json
from collections.abc import Iterable, Sequence

from sqlalchemy import Connection, select

from sifproof_store.encoding import timestamp, to_json
from sifproof_store.infrastructure.database import insert_all, rows_in
from sifproof_store.json_types import Approval
from sifproof_store.register.inputs import Inputs, inputs_of
from sifproof_store.tables import approvals, proposals


def keep(connection: Connection, proposal_id: int, tags: Iterable[str]) -> None:
    """The SIFs' present revisions came by this proposal."""
    rows = (
        {"tag": sif.tag, "revision": sif.sif_revision, "proposal_id": proposal_id}
        | {"device_revisions": to_json(sif.device_revisions)}
        for sif in inputs_of(connection, list(tags))
    )
    insert_all(connection, approvals, rows)


def of_inputs(connection: Connection, sifs: Sequence[Inputs]) -> dict[str, Approval]:
    """By tag, for those whose revision was approved."""
    by_tag, found = {sif.tag: sif for sif in sifs}, dict[str, Approval]()
    query = select(approvals, *proposals.c["author", "decided_by", "decided_at"])
    query = query.join(proposals, proposals.c.id == approvals.c.proposal_id)
    for row in rows_in(connection, query, approvals.c.tag, by_tag):
        sif, then = by_tag[row.tag], json.loads(row.device_revisions)
        if row.revision == sif.sif_revision:
            changed = sorted(name for name, number in sif.device_revisions.items() if then.get(name) != number)
            found[row.tag] = {
                "proposal": row.proposal_id,
                "proposed_by": row.author,
                "approved_by": row.decided_by,
                "approved_at": timestamp(row.decided_at) or "",
                "data_changed": bool(changed),
                "changed_devices": changed,
            }
    return found
