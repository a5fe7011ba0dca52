"""Equipment, protection, the history of records, and field hours by placement.

This changes the tables alone. `register/upgrades.py` then fills them from the revisions.
"""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"

_RENAMED = {
    "wanted": "input_generation",
    "settled": "verified_generation",
    "operation_wanted": "as_operated_input_generation",
    "operation_settled": "as_operated_generation",
    "operation_due_at": "as_operated_due_at",
    "operation_at": "as_operated_at",
    "operation_status": "as_operated_status",
    "operation": "as_operated",
}


def _key(name: str, kind: Any = sa.Text) -> sa.Column[Any]:
    return sa.Column(name, kind, primary_key=True, autoincrement=False)


def _required(name: str, kind: Any = sa.Text, default: Any = None) -> sa.Column[Any]:
    return sa.Column(name, kind, nullable=False, server_default=default)


def _optional(name: str, kind: Any = sa.Text) -> sa.Column[Any]:
    return sa.Column(name, kind)


def upgrade() -> None:
    for old, new in _RENAMED.items():
        op.execute(f"ALTER TABLE sif_states RENAME COLUMN {old} TO {new}")
    op.execute("ALTER TABLE jobs RENAME COLUMN published_at TO queued_at")
    added = {
        "sif_states": [
            _optional("as_operated_until", sa.Double),
            _optional("as_operated_announced"),
            _required("protection_generation", sa.BigInteger, "0"),
            _optional("protection_due_at", sa.Double),
            _optional("protection_at", sa.Double),
            *map(_optional, ("protection_state", "protection", "protection_announced")),
        ],
        "records": [
            _required("key", default=""),
            _required("at", sa.Double, "0"),
            _optional("until", sa.Double),
            _required("end_unknown", sa.Boolean, sa.false()),
        ],
        "field_states": [_optional("counts"), _optional("reviewed_at", sa.Double), _optional("doubt")],
        "tests_due": [_optional("key")],
    }
    for table, columns in added.items():
        for column in columns:
            op.add_column(table, column)
    # Both followed from the revisions, which stay.
    op.drop_table("record_tags")
    op.drop_table("former_tags")
    op.drop_index("records_by_tag", "records")

    op.create_table("sif_facts", _key("tag"), _required("facts"))
    op.create_table(
        "record_changes",
        sa.Column("id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), primary_key=True),
        *map(_required, ("record_id", "batch", "author")),
        _required("at", sa.Double),
        *map(_optional, ("reason", "before", "after")),
    )
    op.create_table("tag_matches", _key("key"), _key("target"), _required("relation"))
    op.create_table("likenesses", _key("likeness"), _key("key"))
    op.create_table(
        "equipment",
        _key("key"),
        _required("tag"),
        _required("in_use", sa.Boolean),
        _optional("conflicts"),
        _required("search_text"),
    )
    op.create_table("aliases", _key("key"), _required("equipment"))
    op.create_table("sif_places", _key("tag"), _required("places"), _required("former"))
    op.create_table("sif_tags", _key("sif_tag"), _key("key"), _required("kind"), _required("covers"))
    op.create_table(
        "placements",
        _key("sif"),
        _key("number", sa.Integer),
        _required("key"),
        _required("devices"),
        _required("since", sa.Double),
        _optional("until", sa.Double),
        _required("backdated", sa.Boolean),
        _optional("commissioned", sa.Double),
    )
    op.create_table(
        "field_tallies",
        _key("key"),
        _key("device_id"),
        _required("counts"),
        _required("failures", sa.Integer),
        _required("records"),
        _optional("due_at", sa.Double),
    )
    op.create_table("pending_upgrades", _key("name"))
    for name, table, indexed in [
        ("sif_states_by_protection_due", "sif_states", "protection_due_at"),
        ("sif_states_by_protection", "sif_states", "protection_state"),
        ("records_by_key", "records", "key type"),
        ("records_by_end", "records", "type until"),
        ("record_changes_by_record", "record_changes", "record_id id"),
        ("record_changes_by_batch", "record_changes", "batch id"),
        ("tag_matches_by_target", "tag_matches", "target relation"),
        ("tag_matches_by_relation", "tag_matches", "relation key"),
        ("aliases_by_equipment", "aliases", "equipment"),
        ("sif_tags_by_key", "sif_tags", "key kind"),
        ("placements_by_key", "placements", "key"),
        ("field_tallies_by_device", "field_tallies", "device_id failures"),
        ("field_tallies_by_due", "field_tallies", "due_at"),
        ("tests_due_by_key", "tests_due", "key"),
    ]:
        op.create_index(name, table, indexed.split())
    op.execute("INSERT INTO pending_upgrades (name) VALUES ('equipment')")
