"""Steps that are whole jobs. A child is created only when a worker is free to start on it."""

from sqlalchemy import Connection, select, update

from orbitswarm.catalog import queue
from orbitswarm.catalog.columns import Now
from orbitswarm.catalog.control import reopen
from orbitswarm.catalog.database import Database
from orbitswarm.catalog.errors import LeaseLost
from orbitswarm.catalog.jobs import UNFINISHED, job_row
from orbitswarm.catalog.paging import Json, Record
from orbitswarm.catalog.queue import Lease
from orbitswarm.catalog.results import stored_summary
from orbitswarm.catalog.submission import Application, create_job
from orbitswarm.catalog.tables import jobs, steps, tasks
from orbitswarm.document import digest
from orbitswarm.errors import OrbitswarmError
from orbitswarm.jobs.kinds import parse_job


def delegate(db: Database, lease: Lease, document: Json) -> Lease | None:
    """Give a step its child. Returns the worker's next task: to plan it, or to report one that has ended."""
    application, asked = _application(document), digest(document)
    with db.write() as connection:
        parent = queue.held_job(connection, lease)
        if connection.scalar(select(tasks.c.id).where(lease.is_current()).with_for_update()) is None:
            raise LeaseLost
        following: Lease | None = None
        if child := _taken_up(connection, lease, asked):
            ended = child.status not in UNFINISHED and not (
                application.state is not None and reopen(connection, child)
            )
        else:
            child = _created(connection, parent, lease, application, asked)
            ended = child.status == "failed"
            following = None if ended else queue.add_planning(connection, child, lease.claimant)
        step = update(steps).where(steps.c.job_id == parent.id, steps.c.number == lease.step)
        connection.execute(step.values(child_id=child.id))
        if ended:
            return lease
        connection.execute(update(tasks).where(tasks.c.id == lease.task).values(state="delegated"))
        return following


def report_of(db: Database, child_id: int) -> Json:
    with db.read() as connection:
        child = job_row(connection, child_id)
        succeeded = child.status == "succeeded"
        summary = stored_summary(connection, child_id) if succeeded else None
    return {
        "job": str(child.id),
        "status": child.status,
        "error": child.error,
        "summary": summary,
        "finds": child.finds if succeeded else 0,
    }


def _application(document: Json) -> Application:
    """A document that is refused still becomes a job, a failed one, so that its point has an id."""
    try:
        return Application.of(parse_job(document))
    except OrbitswarmError as error:
        columns = {
            "kind": str(document.get("kind")),
            "status": "failed",
            "error": str(error),
            "ended_at": Now(),
        }
        return Application(document, columns)


def _taken_up(connection: Connection, lease: Lease, asked: str) -> Record | None:
    """A child with this document that a retry has set aside."""
    aside = select(jobs.c.id).where(
        jobs.c.parent_id == lease.job, jobs.c.parent_step.is_(None), jobs.c.digest == asked
    )
    found = connection.scalar(aside.limit(1))
    if found is None:
        return None
    connection.execute(update(jobs).where(jobs.c.id == found).values(parent_step=lease.step))
    return job_row(connection, found)


def _created(
    connection: Connection, parent: Record, lease: Lease, application: Application, asked: str
) -> Record:
    return create_job(
        connection,
        application,
        owner=parent.owner,
        priority=parent.priority,
        digest=asked,
        parent_id=parent.id,
        parent_step=lease.step,
        root_id=parent.root_id or parent.id,
        depth=parent.depth + 1,
        # Were a point to see what its siblings have found so far, the result would depend on their timing.
        as_of=parent.as_of,
    )
