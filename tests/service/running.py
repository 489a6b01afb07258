"""Real ``orbitswarm`` processes, each set in a home of its own."""

import os
import re
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import httpx
import psutil

from orbitswarm import Client
from orbitswarm.home import home

COMMAND = str(Path(sys.executable).with_name("orbitswarm"))
PATIENCE = 240


class Home:
    """An empty catalog, with the suite's compiled code."""

    def __init__(self, folder, **settings):
        self.path = folder
        compiled = home() / "compiled"
        compiled.mkdir(parents=True, exist_ok=True)
        folder.mkdir(parents=True, exist_ok=True)
        if not (folder / "compiled").exists():
            (folder / "compiled").symlink_to(compiled)
        self.environment = os.environ | {"ORBITSWARM_HOME": str(folder)} | settings

    def cli(self, *arguments, input=None, **settings):
        return subprocess.run(
            [COMMAND, *map(str, arguments)],
            input=input or "",
            env=self.environment | settings,
            cwd=self.path,
            capture_output=True,
            text=True,
            timeout=PATIENCE,
        )

    def begin(self, *arguments, **streams):
        streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | streams
        command = [COMMAND, *map(str, arguments)]
        return subprocess.Popen(command, env=self.environment, cwd=self.path, text=True, **streams)

    def sqlite_url(self):
        return f"sqlite:///{self.path / 'catalog.sqlite'}"


def descendants(process):
    return psutil.Process(process.pid).children(recursive=True)


def alive(processes):
    living = []
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            if process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                living.append(process)
    return living


class Service:
    """``orbitswarm serve`` on a free port, with one worker unless the arguments say otherwise."""

    def __init__(self, home, *arguments):
        self.home = home.path
        self.cli = home.cli
        self.log = home.path / "serve.log"
        with self.log.open("a") as log:
            self.process = home.begin("serve", "--port", 0, "--workers", 1, *arguments, stderr=log)
        address = re.search(r"http://[\d.:]+", self.process.stdout.readline())
        assert address, self.log.read_text()
        self.url = address[0]
        self.client = Client(self.url)
        self.http = httpx.Client(base_url=f"{self.url}/api/v1", timeout=PATIENCE, trust_env=False)

    def stop(self):
        self.client.close()
        self.http.close()
        self.process.kill()
        self.process.communicate()
