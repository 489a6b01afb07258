import io
import re

from orbitswarm import progress
from orbitswarm.progress import progress_bar
from tests.support.servers import wait_until


def test_a_terminal_gets_a_bar(capsys, monkeypatch):
    monkeypatch.setenv("TTY_COMPATIBLE", "1")
    monkeypatch.setenv("TERM", "xterm")
    with progress_bar("orbits", compiles_here=False) as show:
        show(0.5)
    printed = capsys.readouterr()
    assert printed.out == "" and "orbits" in printed.err and "50%" in printed.err


def test_a_log_gets_a_line_that_says_why_a_job_waits(capsys, monkeypatch):
    monkeypatch.setenv("TTY_COMPATIBLE", "0")
    monkeypatch.setattr(progress, "_SECONDS_TO_FIRST_LINE", -1)
    with progress_bar("orbits", compiles_here=False) as show:
        show(0.25, "no worker is running")
    assert re.fullmatch(r"orbits: 25% after \d+ s; no worker is running\n", capsys.readouterr().err)


def test_the_first_search_in_a_home_explains_the_compilation(tmp_path, monkeypatch):
    monkeypatch.setenv("ORBITSWARM_HOME", str(tmp_path))
    monkeypatch.setattr("sys.stderr", errors := io.StringIO())
    with progress_bar("orbits"):
        wait_until(errors.getvalue)
    assert "Compiling" in errors.getvalue() and "once" in errors.getvalue()
