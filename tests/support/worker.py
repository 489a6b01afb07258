"""``python -m tests.support.worker DATABASE_URL BROKER_URL CONCURRENCY``: a worker with the toy kinds."""

import sys

from orbitswarm_workers.threads import limit_threads
from orbitswarm_workers.worker import run_worker

if __name__ == "__main__":
    limit_threads()
    from tests.support.toys import register

    register()
    sys.exit(run_worker(sys.argv[1], sys.argv[2], int(sys.argv[3])))
