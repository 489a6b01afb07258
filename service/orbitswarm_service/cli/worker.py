"""orbitswarm worker"""

import os
import sys

import click
from orbitswarm_workers.threads import limit_threads

from orbitswarm.announcement import announced, run_file
from orbitswarm.errors import InvalidInput


@click.command("worker")
@click.option(
    "--concurrency", type=click.IntRange(1, 1024), help="Steps at once. Default: one for each core."
)
def command(concurrency: int | None) -> None:
    """Run a Celery worker for ORBITSWARM_BROKER_URL and ORBITSWARM_DATABASE_URL.

    Without them it joins the service that runs in this home. SIGTERM lets it finish the steps that it has
    begun.
    """
    service = announced(run_file("json"))
    broker_url = os.environ.get("ORBITSWARM_BROKER_URL") or (service and service.broker_url)
    if not broker_url:
        raise InvalidInput(
            "a worker needs a broker; set ORBITSWARM_BROKER_URL and ORBITSWARM_DATABASE_URL, or use "
            "`orbitswarm serve`, which has workers of its own"
        )
    limit_threads()
    from orbitswarm_workers.worker import run_worker

    from orbitswarm.catalog.database import configured_url

    sys.exit(run_worker(configured_url(), broker_url, concurrency))
