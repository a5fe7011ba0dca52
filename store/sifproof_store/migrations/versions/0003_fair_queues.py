"""Jobs get an owner, for fair turns, and webhooks can be paused or disabled."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    op.add_column("jobs", sa.Column("owner", sa.Text(), nullable=False, server_default="token "))
    op.add_column("jobs", sa.Column("turn", sa.Text(), nullable=True))
    op.add_column("jobs", sa.Column("started_at", sa.Double(), nullable=True))
    op.drop_index("jobs_by_status", "jobs")
    op.create_index("jobs_in_line", "jobs", ["status", "lane", "owner", "created_at", "time_limit", "engine_version"])
    op.create_index("jobs_by_start", "jobs", ["owner", "lane", "started_at"])
    op.execute(
        "UPDATE jobs SET lane = 'register', owner = kind "
        "WHERE status IN ('accepted', 'running') AND kind IN ('reverify', 'operate')"
    )
    op.add_column("webhooks", sa.Column("paused_until", sa.Double(), nullable=True))
    op.add_column("webhooks", sa.Column("disabled_at", sa.Double(), nullable=True))
