"""Import a file."""

from hashlib import sha256

from flask import Response, request

from orbitswarm.exchange.files import ImportOptions, import_jobs
from orbitswarm.jobs.kinds import parse_job
from orbitswarm_service.api import answers
from orbitswarm_service.api.jobs import accept
from orbitswarm_service.api.routing import Routes

routes = Routes("catalog")

_FILES = ("text/csv", "application/x-ndjson", "application/zip")


@routes.post("/imports", role="member", status=201, returns=answers.Job, accepts=_FILES)
def import_file(query: ImportOptions) -> Response:
    """Import a table of orbit points, or an export of another catalog.

    The body is the file itself. The job's result reports each row as new, known or rejected.
    """
    data = request.get_data()
    [job] = import_jobs(data, query, only_one=True)
    return accept(parse_job(job), {"file": sha256(data).hexdigest(), **query.to_json()})
