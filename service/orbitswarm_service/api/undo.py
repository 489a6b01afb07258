"""Undo mistakes. Each is for the owner or an admin, and spares what someone else's work rests on."""

from pydantic import BaseModel, Field

from orbitswarm.catalog import undo
from orbitswarm.document import Document, Json, Number
from orbitswarm.jobs.protocol import Collection
from orbitswarm_service.access import actor
from orbitswarm_service.api import answers
from orbitswarm_service.api.routing import Id, JobId, Routes
from orbitswarm_service.context import database

routes = Routes("undo")


class Retraction(Document):
    reason: str = Field("", max_length=2000)


class Pruning(Document):
    older_than_days: Number = Field(ge=0, le=36_500)
    """Counted from the end of the job."""


@routes.delete("/jobs/<id>", role="member", status=204)
def delete_job(id: JobId) -> None:
    """Delete a job that has ended.

    Its steps and runs go with it. What it found stays in the catalog.
    """
    undo.delete_job(database(), id, actor())


@routes.delete("/systems/<id>", role="member", status=204)
def delete_system(id: Id) -> None:
    """Delete a system with its finds and jobs.

    Refused with 409 where someone else's work rests on it.
    """
    undo.delete_system(database(), id, actor())


@routes.post("/runs/prune", role="member", returns=answers.Pruned)
def prune_runs(body: Pruning) -> Json:
    """Delete the run statistics of old jobs.

    A member prunes their own jobs, an admin all. Results stay as they are.
    """
    return {"runs": undo.prune_runs(database(), actor(), older_than_days=body.older_than_days)}


def _add_routes(collection: Collection, one: str, item: type[BaseModel]) -> None:
    @routes.post(f"/{collection}/<id>/retract", role="member", returns=item, name=f"retract_{one}")
    def retract(id: Id, body: Retraction) -> Json:
        """Retract a find.

        It leaves the catalog's lists and seeds no later search. Its link keeps working.
        """
        return undo.retract(database(), collection, id, actor(), body.reason)

    @routes.post(f"/{collection}/<id>/reinstate", role="member", returns=item, name=f"reinstate_{one}")
    def reinstate(id: Id) -> Json:
        """Take a retraction back."""
        return undo.reinstate(database(), collection, id, actor())


for _collection, _item in answers.FINDS.items():
    _add_routes(_collection, _item.__name__.lower(), _item)
