"""The first schema."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

SERIAL = sa.BigInteger().with_variant(sa.Integer(), "sqlite")


def _where(condition: str) -> dict[str, Any]:
    return {"sqlite_where": sa.text(condition), "postgresql_where": sa.text(condition)}


def upgrade() -> None:
    op.create_table(
        "shares",
        sa.Column("name", sa.Text(), autoincrement=False, nullable=False),
        sa.Column("used", sa.Double(), nullable=False),
        sa.Column("at", sa.Double(), nullable=False),
        sa.PrimaryKeyConstraint("name", name="shares_key"),
    )
    op.create_table(
        "systems",
        sa.Column("id", SERIAL, nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("identity", sa.Text(), nullable=False),
        sa.Column("name", sa.Text()),
        sa.Column("owner", sa.Text(), nullable=False),
        sa.Column("created_at", sa.Double(), nullable=False),
        sa.Column("bounds", sa.Text()),
        sa.Column("stamp", sa.Double(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="systems_key"),
        sqlite_autoincrement=True,
    )
    op.create_index("systems_by_identity", "systems", ["kind", "identity"], unique=True)
    op.create_index("systems_by_name", "systems", ["name"])
    op.create_table(
        "tokens",
        sa.Column("id", SERIAL, nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("role", sa.Text(), nullable=False),
        sa.Column("digest", sa.Text(), nullable=False),
        sa.Column("created_at", sa.Double(), nullable=False),
        sa.Column("revoked_at", sa.Double()),
        sa.PrimaryKeyConstraint("id", name="tokens_key"),
        sqlite_autoincrement=True,
    )
    op.create_index("tokens_by_digest", "tokens", ["digest"], unique=True)
    op.create_table(
        "workers",
        sa.Column("name", sa.Text(), autoincrement=False, nullable=False),
        sa.Column("node", sa.Text(), nullable=False),
        sa.Column("version", sa.Text(), nullable=False),
        sa.Column("seen_at", sa.Double(), nullable=False),
        sa.PrimaryKeyConstraint("name", name="workers_key"),
    )
    op.create_table(
        "censuses",
        sa.Column("system_id", sa.BigInteger(), autoincrement=False, nullable=False),
        sa.Column("period", sa.BigInteger(), autoincrement=False, nullable=False),
        sa.Column("scope", sa.Text(), autoincrement=False, nullable=False),
        sa.Column("claim", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["system_id"], ["systems.id"], name="censuses_system_id_link", ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("system_id", "period", "scope", name="censuses_key"),
    )
    op.create_table(
        "finds",
        sa.Column("id", SERIAL, nullable=False),
        sa.Column("system_id", sa.BigInteger(), autoincrement=False, nullable=False),
        sa.Column("collection", sa.Text(), nullable=False),
        sa.Column("period", sa.BigInteger(), nullable=False),
        sa.Column("state", sa.Text(), nullable=False),
        sa.Column("stamp", sa.Double(), nullable=False),
        sa.Column("kept", sa.Boolean(), nullable=False),
        sa.Column("stable", sa.Boolean()),
        sa.Column("type", sa.Text()),
        sa.Column("proved", sa.Boolean()),
        sa.Column("isolated", sa.Boolean()),
        sa.Column("residue", sa.Double()),
        sa.Column("lyapunov", sa.Double()),
        sa.Column("winding", sa.Text()),
        sa.Column("rotation", sa.Text()),
        sa.Column("value", sa.Double()),
        sa.Column("found_by", sa.Text()),
        sa.Column("job_id", sa.BigInteger()),
        sa.Column("owner", sa.Text(), nullable=False),
        sa.Column("seed", sa.BigInteger()),
        sa.Column("version", sa.Text(), nullable=False),
        sa.Column("created_at", sa.Double(), nullable=False),
        sa.Column("written_by", sa.BigInteger()),
        sa.Column("origin", sa.Text()),
        sa.Column("retraction", sa.Text()),
        sa.Column("low", sa.Double(), nullable=False),
        sa.Column("high", sa.Double(), nullable=False),
        sa.Column("dimension", sa.Integer(), nullable=False),
        sa.Column("points", sa.LargeBinary(), nullable=False),
        sa.Column("fields", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["system_id"], ["systems.id"], name="finds_system_id_link", ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("id", name="finds_key"),
        sqlite_autoincrement=True,
    )
    op.create_index("finds_by_lyapunov", "finds", ["lyapunov", "id"])
    op.create_index("finds_by_residue", "finds", ["residue", "id"], **_where("residue IS NOT NULL"))
    op.create_index(
        "finds_by_rotation", "finds", ["rotation", "period", "id"], **_where("rotation IS NOT NULL")
    )
    op.create_index("finds_by_span", "finds", ["system_id", "collection", "period", "low"])
    op.create_index("finds_by_state", "finds", ["collection", "state", "period", "id", "lyapunov", "residue"])
    op.create_index(
        "finds_by_system", "finds", ["system_id", "collection", "period", "id", "lyapunov", "residue"]
    )
    op.create_index("finds_by_type", "finds", ["type", "period", "id"])
    op.create_index("finds_by_winding", "finds", ["winding", "period", "id"], **_where("winding IS NOT NULL"))
    op.create_index("finds_in_continua", "finds", ["period", "id"], **_where("isolated = false"))
    op.create_index("finds_proved", "finds", ["period", "id"], **_where("proved = true"))
    op.create_index("finds_stable", "finds", ["period", "id"], **_where("stable = true"))
    op.create_table(
        "jobs",
        sa.Column("id", SERIAL, nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("collection", sa.Text()),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("owner", sa.Text(), nullable=False),
        sa.Column("label", sa.Text()),
        sa.Column("priority", sa.Integer(), nullable=False),
        sa.Column("seed", sa.BigInteger()),
        sa.Column("system_id", sa.BigInteger()),
        sa.Column("parent_id", sa.BigInteger()),
        sa.Column("parent_step", sa.BigInteger()),
        sa.Column("root_id", sa.BigInteger()),
        sa.Column("idempotency_key", sa.Text()),
        sa.Column("digest", sa.Text(), nullable=False),
        sa.Column("as_of", sa.Double(), nullable=False),
        sa.Column("depth", sa.BigInteger(), nullable=False),
        sa.Column("points", sa.BigInteger(), nullable=False),
        sa.Column("retries", sa.BigInteger(), nullable=False),
        sa.Column("round", sa.BigInteger(), nullable=False),
        sa.Column("planned", sa.BigInteger(), nullable=False),
        sa.Column("ended", sa.BigInteger(), nullable=False),
        sa.Column("finds", sa.BigInteger(), nullable=False),
        sa.Column("evaluations", sa.BigInteger(), nullable=False),
        sa.Column("progress", sa.Double(), nullable=False),
        sa.Column("progress_due", sa.Double(), nullable=False),
        sa.Column("error", sa.Text()),
        sa.Column("version", sa.Text(), nullable=False),
        sa.Column("created_at", sa.Double(), nullable=False),
        sa.Column("started_at", sa.Double()),
        sa.Column("ended_at", sa.Double()),
        sa.ForeignKeyConstraint(["parent_id"], ["jobs.id"], name="jobs_parent_id_link", ondelete="CASCADE"),
        sa.ForeignKeyConstraint(["system_id"], ["systems.id"], name="jobs_system_id_link"),
        sa.PrimaryKeyConstraint("id", name="jobs_key"),
        sqlite_autoincrement=True,
    )
    op.create_index(
        "jobs_by_idempotency_key",
        "jobs",
        ["owner", "idempotency_key"],
        **_where("idempotency_key IS NOT NULL"),
    )
    op.create_index("jobs_by_parent", "jobs", ["parent_id", "id"])
    op.create_index("jobs_by_root", "jobs", ["root_id"], **_where("root_id IS NOT NULL"))
    op.create_index("jobs_by_status", "jobs", ["status", "id"])
    op.create_index("jobs_by_system", "jobs", ["system_id"])
    op.create_index(
        "jobs_set_aside",
        "jobs",
        ["parent_id", "digest"],
        **_where("parent_id IS NOT NULL AND parent_step IS NULL"),
    )
    op.create_table(
        "system_documents",
        sa.Column("system_id", sa.BigInteger(), autoincrement=False, nullable=False),
        sa.Column("document", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["system_id"], ["systems.id"], name="system_documents_system_id_link", ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("system_id", name="system_documents_key"),
    )
    op.create_table(
        "tallies",
        sa.Column("system_id", sa.BigInteger(), autoincrement=False, nullable=False),
        sa.Column("collection", sa.Text(), autoincrement=False, nullable=False),
        sa.Column("period", sa.BigInteger(), autoincrement=False, nullable=False),
        sa.Column("listed", sa.BigInteger(), nullable=False),
        sa.Column("widest", sa.Double(), nullable=False),
        sa.ForeignKeyConstraint(
            ["system_id"], ["systems.id"], name="tallies_system_id_link", ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("system_id", "collection", "period", name="tallies_key"),
    )
    op.create_table(
        "annotations",
        sa.Column("id", SERIAL, nullable=False),
        sa.Column("find_id", sa.BigInteger(), autoincrement=False, nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("label", sa.Text()),
        sa.Column("text", sa.Text()),
        sa.Column("author", sa.Text(), nullable=False),
        sa.Column("created_at", sa.Double(), nullable=False),
        sa.ForeignKeyConstraint(
            ["find_id"], ["finds.id"], name="annotations_find_id_link", ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("id", name="annotations_key"),
        sqlite_autoincrement=True,
    )
    op.create_index("annotations_by_find", "annotations", ["find_id"])
    op.create_index("annotations_by_label", "annotations", ["kind", "label", "find_id"])
    op.create_table(
        "former_finds",
        sa.Column("find_id", sa.BigInteger(), autoincrement=False, nullable=False),
        sa.Column("since", sa.Double(), autoincrement=False, nullable=False),
        sa.Column("until", sa.Double(), nullable=False),
        sa.Column("low", sa.Double(), nullable=False),
        sa.Column("high", sa.Double(), nullable=False),
        sa.Column("dimension", sa.Integer(), nullable=False),
        sa.Column("points", sa.LargeBinary(), nullable=False),
        sa.Column("fields", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["find_id"], ["finds.id"], name="former_finds_find_id_link", ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("find_id", "since", name="former_finds_key"),
    )
    op.create_table(
        "job_documents",
        sa.Column("job_id", sa.BigInteger(), autoincrement=False, nullable=False),
        sa.Column("document", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["job_id"], ["jobs.id"], name="job_documents_job_id_link", ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("job_id", name="job_documents_key"),
    )
    op.create_table(
        "job_states",
        sa.Column("job_id", sa.BigInteger(), autoincrement=False, nullable=False),
        sa.Column("state", sa.Text()),
        sa.Column("summary", sa.Text()),
        sa.ForeignKeyConstraint(["job_id"], ["jobs.id"], name="job_states_job_id_link", ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("job_id", name="job_states_key"),
    )
    op.create_table(
        "listings",
        sa.Column("job_id", sa.BigInteger(), autoincrement=False, nullable=False),
        sa.Column("period", sa.BigInteger(), autoincrement=False, nullable=False),
        sa.Column("number", sa.BigInteger(), autoincrement=False, nullable=False),
        sa.Column("step", sa.BigInteger(), autoincrement=False, nullable=False),
        sa.Column("round", sa.BigInteger(), nullable=False),
        sa.Column("latest", sa.Boolean(), nullable=False),
        sa.Column("listed", sa.Boolean(), nullable=False),
        sa.Column("find_id", sa.BigInteger()),
        sa.Column("low", sa.Double(), nullable=False),
        sa.Column("high", sa.Double(), nullable=False),
        sa.Column("dimension", sa.Integer(), nullable=False),
        sa.Column("points", sa.LargeBinary(), nullable=False),
        sa.Column("fields", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(["job_id"], ["jobs.id"], name="listings_job_id_link", ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("job_id", "period", "number", "step", name="listings_key"),
    )
    op.create_index("listings_by_find", "listings", ["find_id", "job_id"])
    op.create_index("listings_by_round", "listings", ["job_id", "period", "round"])
    op.create_table(
        "members",
        sa.Column("family_id", sa.BigInteger(), autoincrement=False, nullable=False),
        sa.Column("orbit_id", sa.BigInteger(), autoincrement=False, nullable=False),
        sa.ForeignKeyConstraint(
            ["family_id"], ["finds.id"], name="members_family_id_link", ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(["orbit_id"], ["finds.id"], name="members_orbit_id_link", ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("family_id", "orbit_id", name="members_key"),
    )
    op.create_index("members_by_orbit", "members", ["orbit_id"])
    op.create_table(
        "runs",
        sa.Column("job_id", sa.BigInteger(), autoincrement=False, nullable=False),
        sa.Column("step", sa.BigInteger(), autoincrement=False, nullable=False),
        sa.Column("position", sa.BigInteger(), autoincrement=False, nullable=False),
        sa.Column("algorithm", sa.Text(), nullable=False),
        sa.Column("seed", sa.BigInteger(), nullable=False),
        sa.Column("iterations", sa.BigInteger(), nullable=False),
        sa.Column("evaluations", sa.BigInteger(), nullable=False),
        sa.Column("best", sa.Double()),
        sa.Column("cpu_seconds", sa.Double(), nullable=False),
        sa.Column("outcome", sa.Text(), nullable=False),
        sa.Column("details", sa.Text()),
        sa.ForeignKeyConstraint(["job_id"], ["jobs.id"], name="runs_job_id_link", ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("job_id", "step", "position", name="runs_key"),
    )
    op.create_table(
        "steps",
        sa.Column("job_id", sa.BigInteger(), autoincrement=False, nullable=False),
        sa.Column("number", sa.BigInteger(), autoincrement=False, nullable=False),
        sa.Column("round", sa.BigInteger(), nullable=False),
        sa.Column("chain", sa.BigInteger(), nullable=False),
        sa.Column("child_id", sa.BigInteger()),
        sa.Column("attempts", sa.BigInteger(), nullable=False),
        sa.Column("finds", sa.BigInteger(), nullable=False),
        sa.Column("runs", sa.BigInteger(), nullable=False),
        sa.Column("evaluations", sa.BigInteger(), nullable=False),
        sa.Column("worker", sa.Text()),
        sa.Column("version", sa.Text()),
        sa.Column("seconds", sa.Double()),
        sa.Column("ended_at", sa.Double()),
        sa.Column("input", sa.Text(), nullable=False),
        sa.Column("child_document", sa.Text()),
        sa.Column("report", sa.Text()),
        sa.ForeignKeyConstraint(["job_id"], ["jobs.id"], name="steps_job_id_link", ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("job_id", "number", name="steps_key"),
    )
    op.create_index(
        "steps_by_chain", "steps", ["job_id", "chain", "round", "number"], **_where("ended_at IS NOT NULL")
    )
    op.create_index(
        "steps_by_round", "steps", ["job_id", "round", "number"], **_where("ended_at IS NOT NULL")
    )
    op.create_table(
        "tasks",
        sa.Column("id", SERIAL, nullable=False),
        sa.Column("job_id", sa.BigInteger(), autoincrement=False, nullable=False),
        sa.Column("step", sa.BigInteger()),
        sa.Column("root_id", sa.BigInteger(), nullable=False),
        sa.Column("rank", sa.Integer(), nullable=False),
        sa.Column("state", sa.Text(), nullable=False),
        sa.Column("attempt", sa.BigInteger(), nullable=False),
        sa.Column("losses", sa.BigInteger(), nullable=False),
        sa.Column("worker", sa.Text()),
        sa.Column("lease_until", sa.Double()),
        sa.ForeignKeyConstraint(["job_id"], ["jobs.id"], name="tasks_job_id_link", ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("id", name="tasks_key"),
        sqlite_autoincrement=True,
    )
    op.create_index("tasks_by_job", "tasks", ["job_id", "step"])
    op.create_index("tasks_in_turn", "tasks", ["state", "root_id", "rank", "id"])
