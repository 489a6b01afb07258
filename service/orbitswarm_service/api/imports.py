"""Import a file."""

from hashlib import sha256

from flask import Response, request

from orbitswarm import limits
from orbitswarm.exchange.files import ImportOptions, import_jobs
from orbitswarm.jobs.kinds import parse_job
from orbitswarm_service.api import answers
from orbitswarm_service.api.jobs import accept
from orbitswarm_service.api.problems import Problem
from orbitswarm_service.api.routing import Routes

routes = Routes("catalog")

_FILES = ("text/csv", "application/x-ndjson", "application/zip")
_TOO_LARGE = (
    f"one import job takes {limits.IMPORT_ROWS:,} rows of {limits.IMPORT_SYSTEMS} systems in "
    f"{limits.IMPORT_JOB_BYTES // 10**6} MB; `orbitswarm import FILE` splits a larger file into several"
)


@routes.post("/imports", role="member", status=201, returns=answers.Job, accepts=_FILES)
def import_file(query: ImportOptions) -> Response:
    """Import a table of orbit points, or an export of another catalog.

    The body is the file itself. The job's result reports each row as new, known or rejected.
    """
    data = request.get_data()
    most_bytes = 2 * limits.IMPORT_JOB_BYTES
    if len(data) > most_bytes:
        raise Problem(413, _TOO_LARGE)
    job, *others = import_jobs(data, query, most_bytes)
    if others:
        raise Problem(413, _TOO_LARGE)
    return accept(parse_job(job), {"file": sha256(data).hexdigest(), **query.to_json()})
