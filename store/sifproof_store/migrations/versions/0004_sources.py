"""The state of each source."""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    op.create_table(
        "sources",
        sa.Column("name", sa.Text(), primary_key=True),
        *(sa.Column(name, sa.Text(), nullable=False) for name in ("type", "kind", "announced")),
        *(sa.Column(name, sa.Double(), nullable=False) for name in ("every", "expected_from", "due_at")),
        *(sa.Column(name, sa.Double()) for name in ("lease_until", "last_run", "last_success", "failing_since")),
        *(sa.Column(name, sa.Text()) for name in ("turn", "marker", "report", "error")),
    )
