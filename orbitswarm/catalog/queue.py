"""The tasks that wait for a worker, and whose turn it is.

Owners share the workers by their recent use of them, weighted by priority, so that nobody is shut out. Among
one owner's jobs the highest priority goes first, and then the job that has had least. Within a job, the jobs
that it has started go before it starts more.
"""

from collections.abc import Iterable
from typing import Any, NamedTuple

from sqlalchemy import (
    ColumnElement,
    Connection,
    FromClause,
    Select,
    Text,
    cast,
    delete,
    func,
    insert,
    literal,
    select,
    update,
)

from orbitswarm.catalog.columns import Now, upsert
from orbitswarm.catalog.database import Database
from orbitswarm.catalog.errors import LeaseLost, NotFound
from orbitswarm.catalog.jobs import UNFINISHED, job_row
from orbitswarm.catalog.paging import Json, Record
from orbitswarm.catalog.tables import jobs, shares, tasks

_MEMORY_SECONDS = 60.0
# Jobs that have had less than this go in the order of submission, so that short ones end one after another.
_SHORT_SECONDS = 1.0
_PRIORITIES_PER_DOUBLING = 3


class Claimant(NamedTuple):
    name: str
    lease_seconds: float


class Lease(NamedTuple):
    """The right to do a task. Each claim has a new ``attempt``, which voids the earlier ones."""

    task: int
    attempt: int
    job: int
    step: int | None
    losses: int
    """How many attempts have failed before this one."""
    claimant: Claimant

    def is_current(self) -> ColumnElement[bool]:
        return (tasks.c.id == self.task) & (tasks.c.attempt == self.attempt) & (tasks.c.state == "leased")


def claim(db: Database, claimant: Claimant) -> Lease | None:
    """Take the most deserving task, if any is ready."""
    with db.read() as connection:
        waiting = list(connection.execute(_WAITING_JOBS))
    while waiting:
        root = _most_deserving(waiting)
        first = _first_ready(root.id).with_for_update(skip_locked=True).scalar_subquery()
        with db.write() as connection:
            if lease := hand_over(connection, tasks.c.id == first, claimant):
                return lease
        waiting.remove(root)
    return None


def any_ready(db: Database) -> bool:
    query = select(tasks.c.id).where(tasks.c.state == "ready").order_by(tasks.c.root_id).limit(1)
    with db.read() as connection:
        return connection.scalar(query) is not None


def hand_over(connection: Connection, which: ColumnElement[bool], claimant: Claimant) -> Lease | None:
    change = update(tasks).where(which).values(attempt=tasks.c.attempt + 1, **_leased(claimant))
    row = connection.execute(change.returning(*_LEASE)).first()
    return Lease._make((*row, claimant)) if row else None


def add_steps(connection: Connection, job: Record, numbers: Iterable[int]) -> None:
    connection.execute(insert(tasks), [_task(job) | {"step": number} for number in numbers])


def add_planning(connection: Connection, job: Record, claimant: Claimant | None = None) -> Lease | None:
    """A worker that is at hand goes straight on to it, which saves a message."""
    if claimant is None:
        connection.execute(insert(tasks), _task(job))
        return None
    new = insert(tasks).values(_task(job) | _leased(claimant) | {"attempt": 1})
    return Lease(connection.execute(new.returning(tasks.c.id)).scalar_one(), 1, job.id, None, 0, claimant)


def held_job(connection: Connection, lease: Lease) -> Record:
    try:
        return job_row(connection, lease.job, lock=True)
    except NotFound:
        raise LeaseLost from None


def settle(connection: Connection, lease: Lease) -> Record:
    """Take a task off the queue, and return its job, locked. Only one attempt can ever get past this."""
    job = held_job(connection, lease)
    if not connection.execute(delete(tasks).where(lease.is_current())).rowcount:
        raise LeaseLost
    return job


def charge(connection: Connection, job: Record, seconds: float) -> None:
    new = upsert(connection, shares).values(
        [{"name": name, "used": seconds, "at": Now()} for name in (_job_share(job), f"owner {job.owner}")]
    )
    total = {"used": _recent_use(shares) + seconds, "at": Now()}
    connection.execute(new.on_conflict_do_update(index_elements=["name"], set_=total))


def clear(connection: Connection, job: Record) -> None:
    connection.execute(delete(tasks).where(tasks.c.job_id == job.id))
    if job.root_id is None:
        connection.execute(delete(shares).where(shares.c.name == _job_share(job)))


def _job_share(job: Record) -> str:
    return f"job {job.root_id or job.id}"


def _task(job: Record) -> Json:
    return {"job_id": job.id, "root_id": job.root_id or job.id, "rank": -job.depth, "state": "ready"}


def _leased(claimant: Claimant) -> Json:
    return {"state": "leased", "worker": claimant.name, "lease_until": Now() + claimant.lease_seconds}


def _recent_use(share: FromClause) -> ColumnElement[float]:
    """Fades about exponentially; not every SQLite has exp."""
    age = func.abs(Now() - share.c.at) / _MEMORY_SECONDS
    return share.c.used / (1 + age + age * age / 2)


def _first_ready(root: Any) -> Select[int]:
    ready = tasks.alias("ready")
    query = select(ready.c.id).where(ready.c.state == "ready", ready.c.root_id == root)
    return query.order_by(ready.c.rank, ready.c.id).limit(1)


def _used(name: ColumnElement[str]) -> ColumnElement[float]:
    return func.coalesce(select(_recent_use(shares)).where(shares.c.name == name).scalar_subquery(), 0.0)


def _most_deserving(waiting: list[Record]) -> Record:
    def within_owner(job: Record) -> tuple[int, float, int]:
        return -job.priority, max(job.used, _SHORT_SECONDS), job.id

    def between_owners(job: Record) -> tuple[float, int]:
        return (job.owner_used + _SHORT_SECONDS) / 2 ** (job.priority / _PRIORITIES_PER_DOUBLING), job.id

    best_by_owner = {job.owner: job for job in sorted(waiting, key=within_owner, reverse=True)}
    return min(best_by_owner.values(), key=between_owners)


_LEASE = (tasks.c.id, tasks.c.attempt, tasks.c.job_id, tasks.c.step, tasks.c.losses)
_WAITING_JOBS = select(
    jobs.c.id,
    jobs.c.owner,
    jobs.c.priority,
    _used(literal("job ") + cast(jobs.c.id, Text)).label("used"),
    _used(literal("owner ") + cast(jobs.c.owner, Text)).label("owner_used"),
).where(
    jobs.c.status.in_(UNFINISHED),
    jobs.c.root_id.is_(None),
    _first_ready(jobs.c.id).scalar_subquery().is_not(None),
)
