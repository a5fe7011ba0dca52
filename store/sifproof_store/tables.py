"""The tables, and a dataclass for the rows of each that is read whole. A change here needs a migration.

Times are seconds since 1970, and JSON is stored as text.
"""

import json
from dataclasses import dataclass
from typing import Any, NewType, get_args

import sqlalchemy as sql
from sqlalchemy import Column, Table

from sifproof_store.packing import PackedJson

metadata = sql.MetaData()

Long = NewType("Long", int)
# Writers take turns (see Database.write), so serial numbers follow commit order.
Serial = NewType("Serial", Long)


class _ComputedJson(sql.TypeDecorator[str]):
    """Results have letters such as λ. Where the database's encoding may lack them, they are stored as JSON escapes."""

    impl, cache_ok = sql.Text, True

    def process_bind_param(self, value: str | None, dialect: sql.Dialect) -> str | None:
        return value if value is None or getattr(dialect, "holds_unicode", True) else json.dumps(json.loads(value))


_COMPUTED_JSON = {"jobs.error", "verdicts.error", "sif_states.as_operated", "batch_items.errors"}
_COMPUTED_JSON |= {"sif_states.protection", "sif_facts.facts", "proposals.differences", "proposals.preview"}
_PACKED_JSON = {"jobs.input", "jobs.result", "events.data"}
_OWN_TYPES = dict.fromkeys(_COMPUTED_JSON, _ComputedJson) | dict.fromkeys(_PACKED_JSON, PackedJson)
_SQL_TYPES: dict[object, Any] = {
    str: sql.Text,
    int: sql.Integer,
    float: sql.Double,
    bool: sql.Boolean,
    bytes: sql.LargeBinary,
}
_SQL_TYPES |= {Long: sql.BigInteger, Serial: sql.BigInteger().with_variant(sql.Integer(), "sqlite")}


def _table(table: str, key: str, /, **types: Any) -> Table:
    """`key` names the primary key's columns. A column whose type allows None may be null."""
    columns: list[Column[Any]] = []
    for name, annotation in types.items():
        kind, *optional = get_args(annotation) or [annotation]
        options: dict[str, Any] = {"primary_key": name in key.split(), "autoincrement": kind is Serial}
        stored = _OWN_TYPES.get(f"{table}.{name}", _SQL_TYPES[kind])
        columns.append(Column(name, stored, nullable=bool(optional), **options))
    return Table(table, metadata, *columns)


def _index(name: str, table: Table, columns: str) -> None:
    sql.Index(name, *(table.c[column] for column in columns.split()))


@dataclass(frozen=True)
class JobRow:
    id: str
    kind: str
    lane: str
    status: str
    engine_version: int
    time_limit: int
    attempts: int
    deaths: int  # attempts that killed their process
    created_at: float
    queued_at: float | None
    lease_until: float | None
    expires_at: float | None  # null for a verification in the register's history
    run_id: str | None
    size: int | None  # SIFs, for a part of a run
    summary: str | None
    error: str | None
    input: str
    result: str | None
    curve: bytes | None
    owner: str  # whose share of the lane it uses
    turn: str | None  # the id of the attempt that claimed it last
    started_at: float | None


jobs = _table("jobs", "id", **JobRow.__annotations__)
_index("jobs_in_line", jobs, "status lane owner created_at time_limit engine_version")
_index("jobs_by_start", jobs, "owner lane started_at")
_index("jobs_by_expiry", jobs, "expires_at")
_index("jobs_by_run", jobs, "run_id")
batches = _table("batches", "id", id=str, created_at=float, expires_at=float)
batch_items = _table(
    "batch_items", "batch_id position", batch_id=str, position=int, tag=str | None, job_id=str | None, errors=str | None
)
runs = _table("runs", "id", id=str, cause=str, total=int, created_at=float)


# Of devices and SIFs alike: `kind` tells them apart. `evidence` is that of a rate from the field.
_REVISION = {"kind": str, "id": str, "revision": int, "retired": bool}
revisions = _table(
    "revisions",
    "kind id revision",
    **_REVISION,
    at=float,
    author=str,
    reason=str | None,
    evidence=str | None,
    document=str,
)
entries = _table("entries", "kind id", **_REVISION, external_id=str | None, search_text=str)
_index("entries_by_external_id", entries, "kind external_id")
labels = _table("labels", "kind id name", kind=str, id=str, name=str, value=str)
_index("labels_by_value", labels, "kind name value")
sif_devices = _table("sif_devices", "tag device_id", tag=str, device_id=str)
_index("sifs_by_device", sif_devices, "device_id tag")


@dataclass(frozen=True)
class SifStateRow:
    """One for each SIF that is not retired.

    Every change of its inputs starts a new generation, and a result is stored only if it is for the latest. Records
    are inputs of the as-operated verdict alone, which therefore counts its own generations.
    """

    tag: str
    input_generation: Long
    verified_generation: Long
    verdict_id: Long | None
    verified_at: float | None
    engine_version: int | None
    commissioned_at: float | None
    as_operated_input_generation: Long
    as_operated_generation: Long
    as_operated_due_at: float | None
    as_operated_at: float | None
    as_operated_status: str | None
    as_operated: str | None
    as_operated_until: float | None  # when the clock alone can change it
    as_operated_announced: str | None  # the conditions that an event has told of, and that still hold
    protection_generation: Long
    protection_due_at: float | None  # from when `protection` may be out of date: 0 after a change of its inputs
    protection_at: float | None
    protection_state: str | None
    protection: str | None
    protection_announced: str | None


sif_states = _table("sif_states", "tag", **SifStateRow.__annotations__)
_index("sif_states_by_engine", sif_states, "engine_version")
_index("sif_states_by_operation_due", sif_states, "as_operated_due_at")
_index("sif_states_by_protection_due", sif_states, "protection_due_at")
_index("sif_states_by_protection", sif_states, "protection_state")
sif_facts = _table("sif_facts", "tag", tag=str, facts=str)  # what the monthly indicators count


@dataclass(frozen=True)
class VerdictRow:
    id: Serial
    tag: str
    at: float
    job_id: str
    run_id: str
    sif_revision: int
    device_revisions: str
    engine_version: int
    changed: bool
    status: str
    target_sil: int | None
    achieved_sil: int | None
    pfd_avg: float | None
    pfh: float | None
    margin: float | None
    error: str | None
    approval: str | None = None  # of the SIF's revision


verdicts = _table("verdicts", "id", **VerdictRow.__annotations__)
_index("verdicts_by_tag", verdicts, "tag id")
_index("verdicts_by_run", verdicts, "run_id changed")

events = _table("events", "id", id=Serial, type=str, at=float, data=str)
webhooks = _table(
    "webhooks",
    "id",
    id=str,
    url=str,
    secret=str,
    types=str,
    created_at=float,
    last_event_id=Long,
    paused_until=float | None,
    disabled_at=float | None,
)
# `tries` counts the attempts since the delivery was last asked for.
deliveries = _table(
    "deliveries",
    "id",
    id=Serial,
    webhook_id=str,
    event_id=Long,
    status=str,
    tries=int,
    due_at=float | None,
    attempts=str,
)
_index("deliveries_by_webhook", deliveries, "webhook_id id")
_index("deliveries_by_due", deliveries, "webhook_id due_at")

_TOKEN_TIMES = {"created_at": float, "revoked_at": float | None, "expires_at": float | None}
tokens = _table("tokens", "hash", hash=str, id=str, name=str, scope=str, **_TOKEN_TIMES)
sql.UniqueConstraint(tokens.c.id)
# A session of someone who signed in by OpenID Connect has the `token_hash` "", and the `person`.
sessions = _table("sessions", "hash", hash=str, token_hash=str, expires_at=float, person=str | None)
uploads = _table("uploads", "id", id=str, expires_at=float, data=bytes)

# A column named `key` holds a tag in one Unicode normal form.
records = _table(
    "records", "id", id=str, type=str, tag=str, document=str, key=str, at=float, until=float | None, end_unknown=bool
)
_index("records_by_key", records, "key type")
_index("records_by_end", records, "type until")
# `batch` is the same for the changes of one request.
_SIGNED = {"at": float, "author": str, "reason": str | None}
record_changes = _table(
    "record_changes", "id", id=Serial, record_id=str, batch=str, **_SIGNED, before=str | None, after=str | None
)
_index("record_changes_by_record", record_changes, "record_id id")
_index("record_changes_by_batch", record_changes, "batch id")
# What each tag of the records `is` or `resembles`. One that is `unknown` or `dismissed` has the target "".
tag_matches = _table("tag_matches", "key target", key=str, target=str, relation=str)
_index("tag_matches_by_target", tag_matches, "target relation")
_index("tag_matches_by_relation", tag_matches, "relation key")
# Of every tag and alias that was ever seen, to find those that resemble each other.
likenesses = _table("likenesses", "likeness key", likeness=str, key=str)

# Each tag that a SIF has or had. Its aliases and installations are an entry of the kind "equipment".
equipment = _table("equipment", "key", key=str, tag=str, in_use=bool, conflicts=str | None, search_text=str)
aliases = _table("aliases", "key", key=str, equipment=str)
_index("aliases_by_equipment", aliases, "equipment")
# The places of each SIF's latest document, and its former tags. They outlast its retirement.
sif_places = _table("sif_places", "tag", tag=str, places=str, former=str)
# Each tag that a SIF has or had. `kind` is "sif", "equipment", "former" while its place lasts, or else "retired".
# `covers` lists every device type that the tag has taken in.
sif_tags = _table("sif_tags", "sif_tag key", sif_tag=str, key=str, kind=str, covers=str)
_index("sif_tags_by_key", sif_tags, "key kind")
IN_A_SIF = sif_tags.c.kind.in_(("sif", "equipment"))
_PLACED = {"since": float, "until": float | None, "backdated": bool, "commissioned": float | None}
placements = _table("placements", "sif number", sif=str, number=int, key=str, devices=str, **_PLACED)
_index("placements_by_key", placements, "key")

# What each tag adds to the evidence on a device type. `records` lists the failures that are counted.
field_tallies = _table(
    "field_tallies", "key device_id", key=str, device_id=str, counts=str, failures=int, records=str, due_at=float | None
)
_index("field_tallies_by_device", field_tallies, "device_id failures")
_index("field_tallies_by_due", field_tallies, "due_at")
field_states = _table(
    "field_states",
    "device_id",
    device_id=str,
    design_lambda_du=float | None,  # kept while the rate in force came from the field
    proposed=str | None,  # what the last proposal rested on
    counts=str | None,  # the sum of its tallies
    reviewed_at=float | None,
    doubt=str | None,  # why the rate in force should be looked at again
)
tests_due = _table("tests_due", "sif_tag position", sif_tag=str, position=int, due_on=str, document=str, key=str | None)
_index("tests_due_by_date", tests_due, "due_on")
_index("tests_due_by_key", tests_due, "key")
# Work on the stored data that a migration has left to the code, which alone knows the rules.
pending_upgrades = _table("pending_upgrades", "name", name=str)
profiles = _table("profiles", "name", name=str, document=str)


@dataclass(frozen=True)
class ProposalRow:
    id: Serial
    title: str
    reason: str | None
    status: str
    author: str
    identity: str  # the author's, who cannot decide on it
    created_at: float
    decided_by: str | None
    decided_at: float | None
    digest: str  # of the request and its basis
    request: str
    basis: str  # the revision of everything that it rests on
    differences: str
    preview_id: str | None
    preview: str | None


proposals = _table("proposals", "id", **ProposalRow.__annotations__)
_index("proposals_by_status", proposals, "status id")
_index("proposals_by_identity", proposals, "identity digest")
proposal_comments = _table("proposal_comments", "id", id=Serial, proposal_id=Long, at=float, author=str, text=str)
_index("comments_by_proposal", proposal_comments, "proposal_id id")
# The SIF revisions that came by a proposal, with the revisions of their devices at that time.
approvals = _table("approvals", "tag revision", tag=str, revision=int, proposal_id=Long, device_revisions=str)


@dataclass(frozen=True)
class SourceRow:
    """The state of a source. What it reads, and how, is in the operator's file alone."""

    name: str
    type: str
    kind: str
    announced: str  # the state that events and stored verdicts go by
    every: float
    expected_from: float  # its last success, or else when it was first configured
    due_at: float
    lease_until: float | None
    last_run: float | None
    last_success: float | None
    failing_since: float | None
    turn: str | None  # the id of the run that holds it
    marker: str | None
    report: str | None
    error: str | None


sources = _table("sources", "name", **SourceRow.__annotations__)
