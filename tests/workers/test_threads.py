import subprocess
import sys

import pytest


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_the_numerical_libraries_start_no_threads_in_a_worker():
    script = """
import os
for name in [name for name in os.environ if name.endswith("_THREADS")]:
    del os.environ[name]
import orbitswarm_workers.worker
orbitswarm_workers.worker.limit_threads()
import numpy
numpy.ones((300, 300)) @ numpy.ones((300, 300))
print(len(os.listdir("/proc/self/task")))
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "1\n"
