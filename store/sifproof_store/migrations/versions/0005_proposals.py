"""Proposals and approvals, tokens that expire, and sessions of people."""

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"

_SERIAL = sa.BigInteger().with_variant(sa.Integer(), "sqlite")


def upgrade() -> None:
    op.add_column("tokens", sa.Column("expires_at", sa.Double))
    op.add_column("sessions", sa.Column("person", sa.Text))
    op.add_column("verdicts", sa.Column("approval", sa.Text))
    required = ("title", "status", "author", "identity", "digest", "request", "basis", "differences")
    op.create_table(
        "proposals",
        sa.Column("id", _SERIAL, primary_key=True),
        *(sa.Column(name, sa.Text, nullable=False) for name in required),
        *(sa.Column(name, sa.Text) for name in ("reason", "decided_by", "preview_id", "preview")),
        sa.Column("created_at", sa.Double, nullable=False),
        sa.Column("decided_at", sa.Double),
    )
    op.create_index("proposals_by_status", "proposals", ["status", "id"])
    op.create_index("proposals_by_identity", "proposals", ["identity", "digest"])
    op.create_table(
        "proposal_comments",
        sa.Column("id", _SERIAL, primary_key=True),
        sa.Column("proposal_id", sa.BigInteger, nullable=False),
        sa.Column("at", sa.Double, nullable=False),
        *(sa.Column(name, sa.Text, nullable=False) for name in ("author", "text")),
    )
    op.create_index("comments_by_proposal", "proposal_comments", ["proposal_id", "id"])
    op.create_table(
        "approvals",
        sa.Column("tag", sa.Text, primary_key=True),
        sa.Column("revision", sa.Integer, primary_key=True, autoincrement=False),
        sa.Column("proposal_id", sa.BigInteger, nullable=False),
        sa.Column("device_revisions", sa.Text, nullable=False),
    )
