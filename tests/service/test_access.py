import re

import pytest

from orbitswarm import Client, OrbitswarmError
from orbitswarm.catalog.access import create_token
from orbitswarm_service.access import COOKIE
from tests.service.examples import BATTLE, problem
from tests.support.draining import drain


def bearer(api, name, role):
    return {"Authorization": f"Bearer {create_token(api.db, name, role)['token']}"}


def operations(api):
    paths = api.get("/openapi.json").json()["paths"]
    return [
        (method.upper(), re.sub(r"{\w+}", "1", path.removeprefix("/api/v1")))
        for path, methods in paths.items()
        for method in methods
    ]


def open_to(api, headers=None):
    return {
        (method, path)
        for method, path in operations(api)
        if api.request(method, path, headers=headers).status_code not in (401, 403)
    }


@pytest.mark.parametrize("host", ["localhost", "localhost:9000", "127.0.0.1:8000", "[::1]:8000"])
def test_on_loopback_no_login_is_needed(api, host):
    headers = {"Host": host, "Origin": f"http://{host}"}
    assert api.post("/jobs", json=BATTLE, headers=headers).status_code == 201


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "elsewhere.example"},
        {"Host": "localhost.elsewhere.example:8000", "Origin": "http://localhost.elsewhere.example:8000"},
        {"Host": "elsewhere.example@localhost"},
        {"Origin": "http://elsewhere.example"},
        {"Origin": "http://localhost:3000"},
        {"Origin": "null"},
        {"X-Forwarded-For": "192.0.2.1"},
    ],
)
def test_on_loopback_foreign_hosts_origins_and_proxies_are_refused(api, headers):
    problem(api.post("/jobs", json=BATTLE, headers=headers), 403)
    problem(api.get("http://localhost:8000/", headers=headers), 403)
    assert api.get("/jobs").json()["items"] == []


def test_without_a_token_only_health_and_identity_answer(in_process):
    api = in_process(login=True)
    assert open_to(api) == {("GET", "/health"), ("GET", "/me")}
    response = api.get("/orbits", headers={"Authorization": "Bearer osw_wrong"})
    assert "unknown or revoked" in problem(response, 401)
    assert response.headers["WWW-Authenticate"] == "Bearer"
    problem(api.get("http://localhost:8000/metrics"), 401)


def test_a_public_catalog_can_be_read_but_not_changed_and_hides_the_jobs(in_process):
    opened = open_to(in_process(login=True, public_catalog=True))
    assert {("GET", "/orbits"), ("GET", "/systems/1"), ("GET", "/maps")} <= opened
    assert not [path for _, path in opened if path.startswith(("/jobs", "/metrics"))]
    assert {path for method, path in opened if method != "GET"} <= {"/previews"}


def test_a_reader_reads_everything_and_stores_nothing(in_process):
    api = in_process(login=True)
    opened = open_to(api, bearer(api, "rea", "reader"))
    assert {operation for operation in operations(api) if operation[0] == "GET"} <= opened
    assert {path for method, path in opened if method != "GET"} <= {"/previews", "/studies/dry-run"}


def test_only_the_owner_or_an_admin_cancels_and_deletes(in_process):
    api = in_process(login=True)
    owner, other, admin = (bearer(api, *who) for who in (("a", "member"), ("b", "member"), ("c", "admin")))
    jobs = [api.post("/jobs", json=BATTLE, headers=owner).json() for _ in range(3)]
    assert jobs[0]["owner"] == "a"
    assert "owner" in problem(api.post(f"/jobs/{jobs[0]['id']}/cancel", headers=other), 403)
    for job, headers in zip(jobs, (owner, admin), strict=False):
        assert api.post(f"/jobs/{job['id']}/cancel", headers=headers).json()["status"] == "cancelled"
    drain(api.db)
    find = api.get("/equilibria", headers=other).json()["items"][0]
    problem(api.post(f"/equilibria/{find['id']}/retract", headers=other), 403)
    problem(api.delete(f"/jobs/{jobs[2]['id']}", headers=other), 403)
    problem(api.delete(f"/systems/{find['system']}", headers=other), 403)
    assert api.delete(f"/systems/{find['system']}", headers=owner).status_code == 204


def test_the_cookie_works_from_our_own_pages_only(in_process):
    api = in_process(login=True)
    cookie = {"Cookie": f"{COOKIE}={create_token(api.db, 'a', 'member')['token']}", "Host": "lab.example"}
    assert (
        api.post("/jobs", json=BATTLE, headers=cookie | {"Origin": "https://lab.example"}).status_code == 201
    )
    problem(api.post("/jobs", json=BATTLE, headers=cookie | {"Origin": "https://wiki.lab.example"}), 403)


def test_another_address_is_not_served_without_authentication(home):
    refused = home.cli("serve", "--host", "0.0.0.0", "--port", 0)
    assert refused.returncode == 2
    assert "tokens create" in refused.stderr


def test_a_token_from_the_command_line_is_stored_hashed_and_works_until_revoked(home, start_service):
    token = home.cli("tokens", "create", "a", "--role", "reader").stdout.strip()
    service = start_service("--login", "--workers", 0, home=home)
    assert not any(token.encode() in file.read_bytes() for file in home.path.glob("catalog.sqlite*"))
    with Client(service.url, token) as client:
        assert client.request("GET", "/me")["role"] == "reader"
        assert home.cli("jobs", "list", ORBITSWARM_TOKEN=token).returncode == 0
        listed = home.cli("tokens", "list").stdout
        assert "reader" in listed and token not in listed
        assert home.cli("tokens", "revoke", "a").returncode == 0
        with pytest.raises(OrbitswarmError, match="revoked"):
            list(client.jobs())
