"""The tables. Times are seconds since 1970, and JSON is stored as text. A change here needs a migration."""

from typing import Any

from sqlalchemy import (
    BigInteger,
    Boolean,
    Column,
    Double,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    Table,
    Text,
)

metadata = MetaData()


def _key(name: str, kind: Any = Text) -> Column[Any]:
    return Column(name, kind, primary_key=True, autoincrement=False)


def _serial() -> Column[Any]:
    # Writers take turns (see Database.write), so serial numbers follow commit order.
    return Column("id", BigInteger().with_variant(Integer(), "sqlite"), primary_key=True)


def _required(name: str, kind: Any = Text) -> Column[Any]:
    return Column(name, kind, nullable=False)


jobs = Table(
    "jobs",
    metadata,
    _key("id"),
    _required("kind"),
    _required("lane"),
    _required("status"),
    _required("engine_version", Integer),
    _required("time_limit", Integer),
    _required("attempts", Integer),
    _required("deaths", Integer),  # attempts that killed their process
    _required("created_at", Double),
    Column("published_at", Double),
    Column("lease_until", Double),
    Column("expires_at", Double),  # null for a verification in the register's history
    Column("run_id", Text),
    Column("size", Integer),  # SIFs, for a part of a run
    Column("summary", Text),
    Column("error", Text),
    _required("input"),
    Column("result", Text),
    Column("curve", LargeBinary),
    Index("jobs_by_status", "status", "lane", "published_at"),
    Index("jobs_by_expiry", "expires_at"),
    Index("jobs_by_run", "run_id"),
)
batches = Table("batches", metadata, _key("id"), _required("created_at", Double), _required("expires_at", Double))
batch_items = Table(
    "batch_items",
    metadata,
    _key("batch_id"),
    _key("position", Integer),
    Column("tag", Text),
    Column("job_id", Text),
    Column("errors", Text),
)
runs = Table(
    "runs",
    metadata,
    _key("id"),
    _required("cause"),
    _required("total", Integer),
    _required("created_at", Double),
)

# Devices and SIFs alike: `kind` tells them apart.
entries = Table(
    "entries",
    metadata,
    _key("kind"),
    _key("id"),
    _required("revision", Integer),
    _required("retired", Boolean),
    Column("external_id", Text),
    _required("search_text"),
    Index("entries_by_external_id", "kind", "external_id"),
)
revisions = Table(
    "revisions",
    metadata,
    _key("kind"),
    _key("id"),
    _key("revision", Integer),
    _required("at", Double),
    _required("author"),
    Column("reason", Text),
    _required("retired", Boolean),
    Column("evidence", Text),  # for a rate from the field: its estimator, failures and hours
    _required("document"),
)
labels = Table(
    "labels",
    metadata,
    _key("kind"),
    _key("id"),
    _key("name"),
    _required("value"),
    Index("labels_by_value", "kind", "name", "value"),
)
sif_devices = Table(
    "sif_devices", metadata, _key("tag"), _key("device_id"), Index("sifs_by_device", "device_id", "tag")
)

# One row for each SIF that is not retired. Every change of its inputs raises `wanted`, and a result is stored only
# if `wanted` is still the number that it was computed for.
sif_states = Table(
    "sif_states",
    metadata,
    _key("tag"),
    _required("wanted", BigInteger),
    _required("settled", BigInteger),
    Column("verdict_id", BigInteger),
    Column("verified_at", Double),
    Column("engine_version", Integer),
    Column("commissioned_at", Double),
    _required("operation_wanted", BigInteger),
    _required("operation_settled", BigInteger),
    Column("operation_due_at", Double),
    Column("operation_at", Double),
    Column("operation_status", Text),
    Column("operation", Text),
    Index("sif_states_by_engine", "engine_version"),
    Index("sif_states_by_operation_due", "operation_due_at"),
)
verdicts = Table(
    "verdicts",
    metadata,
    _serial(),
    _required("tag"),
    _required("at", Double),
    _required("job_id"),
    _required("run_id"),
    _required("sif_revision", Integer),
    _required("device_revisions"),
    _required("engine_version", Integer),
    _required("changed", Boolean),
    _required("status"),
    Column("target_sil", Integer),
    Column("achieved_sil", Integer),
    Column("pfd_avg", Double),
    Column("pfh", Double),
    Column("margin", Double),
    Column("error", Text),
    Index("verdicts_by_tag", "tag", "id"),
    Index("verdicts_by_run", "run_id", "changed"),
)
events = Table("events", metadata, _serial(), _required("type"), _required("at", Double), _required("data"))

webhooks = Table(
    "webhooks",
    metadata,
    _key("id"),
    _required("url"),
    _required("secret"),
    _required("types"),
    _required("created_at", Double),
    _required("last_event_id", BigInteger),
)
deliveries = Table(
    "deliveries",
    metadata,
    _serial(),
    _required("webhook_id"),
    _required("event_id", BigInteger),
    _required("status"),
    _required("tries", Integer),  # since it was last asked for
    Column("due_at", Double),
    _required("attempts"),
    Index("deliveries_by_webhook", "webhook_id", "id"),
    Index("deliveries_by_due", "webhook_id", "due_at"),
)
tokens = Table(
    "tokens",
    metadata,
    _key("hash"),
    Column("id", Text, nullable=False, unique=True),
    _required("name"),
    _required("scope"),
    _required("created_at", Double),
    Column("revoked_at", Double),
)
sessions = Table("sessions", metadata, _key("hash"), _required("token_hash"), _required("expires_at", Double))
uploads = Table("uploads", metadata, _key("id"), _required("expires_at", Double), _required("data", LargeBinary))

records = Table(
    "records",
    metadata,
    _key("id"),
    _required("type"),
    _required("tag"),
    _required("document"),
    Index("records_by_tag", "tag", "type"),
)
# The tags whose records matter to a SIF. `device_id` is "" where the tag names no device.
record_tags = Table(
    "record_tags",
    metadata,
    _key("sif_tag"),
    _key("tag"),
    _key("device_id"),
    Index("record_tags_by_tag", "tag"),
    Index("record_tags_by_device", "device_id"),
)
# Tags that a device type had until their SIF changed or retired. Their failures are still evidence.
former_tags = Table(
    "former_tags",
    metadata,
    _key("device_id"),
    _key("tag"),
    Column("since", Double),
    _required("until", Double),
    Index("former_tags_by_tag", "tag"),
)
field_states = Table(
    "field_states",
    metadata,
    _key("device_id"),
    Column("design_lambda_du", Double),  # kept while the rate in force came from the field
    Column("proposed", Text),  # what the last proposal event rested on
)
tests_due = Table(
    "tests_due",
    metadata,
    _key("sif_tag"),
    _key("position", Integer),
    _required("due_on"),
    _required("document"),
    Index("tests_due_by_date", "due_on"),
)
profiles = Table("profiles", metadata, _key("name"), _required("document"))
