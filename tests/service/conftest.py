from itertools import count

import pytest

from tests.service.running import Home, Service


@pytest.fixture(scope="session")
def service(tmp_path_factory):
    """Shared by many tests, so its catalog holds what they have left."""
    running = Service(Home(tmp_path_factory.mktemp("service")))
    yield running
    running.stop()


@pytest.fixture
def start_service(tmp_path):
    """Start a service in ``home``, or in a new one with these environment variables."""
    started, numbers = [], count()

    def start(*arguments, home=None, **settings):
        started.append(Service(home or Home(tmp_path / f"home-{next(numbers)}", **settings), *arguments))
        return started[-1]

    yield start
    for running in started:
        running.stop()


@pytest.fixture
def home(tmp_path):
    return Home(tmp_path / "home")
