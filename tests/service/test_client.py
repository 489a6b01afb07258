import subprocess
import sys
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import numpy as np
import pytest

from orbitswarm import Client, InvalidInput, OrbitswarmError, Result, limits
from tests.service.examples import BATTLE, ENDLESS, HENON


def test_the_client_imports_neither_flask_nor_celery():
    script = (
        "import sys, orbitswarm; orbitswarm.Client, orbitswarm.Result, orbitswarm.solve\n"
        "assert not {'flask', 'celery', 'sqlalchemy'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True)


def test_paging_is_hidden(service, monkeypatch):
    monkeypatch.setattr(limits, "PAGE_ITEMS", 3)
    result = service.client.run(HENON | {"periods": np.arange(1, 8)}, progress=True)
    document = result.to_dict()
    assert isinstance(result, Result) and "next" not in document
    ids = [orbit["id"] for orbit in document["orbits"]]
    assert len(set(ids)) == 10 and result.runs
    assert {orbit["id"] for orbit in service.client.orbits(job=document["job"], limit=3)} == set(ids)


def test_a_timeout_leaves_the_job_running_and_a_cancelled_job_gives_its_result(service):
    id = service.client.submit(ENDLESS)
    with pytest.raises(TimeoutError):
        service.client.wait(id, timeout=0.1)
    assert service.client.job(id)["status"] in ("queued", "running")
    service.client.cancel(id)
    assert service.client.wait(id).to_dict()["status"] == "cancelled"


def test_bad_input_and_code_are_refused(service):
    with pytest.raises(InvalidInput, match="did you mean 'henon'"):
        service.client.submit(HENON | {"map": {"name": "henen"}})
    with pytest.raises(InvalidInput, match="never code"):
        service.client.submit(HENON | {"map": abs})


def test_a_failed_download_leaves_the_earlier_file(service, tmp_path):
    file = tmp_path / "orbits.csv"
    file.write_text("earlier")
    with pytest.raises(InvalidInput):
        service.client.download("/orbits", file, format="xls")
    assert [each.read_text() for each in tmp_path.iterdir()] == ["earlier"]


def test_a_submission_whose_answer_is_lost_is_still_one_job(service):
    fates = ["lost", "unavailable", "answered"]

    class Unreliable(BaseHTTPRequestHandler):
        def do_POST(self):
            body = self.rfile.read(int(self.headers["Content-Length"]))
            key = {"Idempotency-Key": self.headers["Idempotency-Key"]}
            answer = service.http.post("/jobs", content=body, headers=key)
            if (fate := fates.pop(0)) != "lost":
                self.send_response(503 if fate == "unavailable" else answer.status_code)
                self.end_headers()
                self.wfile.write(answer.content)

    with HTTPServer(("127.0.0.1", 0), Unreliable) as proxy:
        threading.Thread(target=proxy.serve_forever, daemon=True).start()
        with Client(f"127.0.0.1:{proxy.server_port}") as client:
            id = client.submit(BATTLE | {"label": "sent thrice"})
        proxy.shutdown()
    assert not fates
    assert [job["id"] for job in service.client.jobs() if job["label"] == "sent thrice"] == [id]


def test_the_service_is_found_by_url_by_environment_or_by_home(service, monkeypatch, dead_port):
    with pytest.raises(InvalidInput, match="orbitswarm serve"):
        Client()
    monkeypatch.setenv("ORBITSWARM_HOME", str(service.home))
    assert Client().url == Client(service.url + "/api/v1/").url == service.url
    monkeypatch.setenv("ORBITSWARM_URL", f"http://127.0.0.1:{dead_port}")
    with pytest.raises(OrbitswarmError, match="no answer from"):
        Client().job("1")
