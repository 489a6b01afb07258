"""The progress bar, and the line that explains why a first search is slow to start."""

import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Protocol

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

from orbitswarm.home import home

_COMPILING = (
    "Compiling the search for this processor. That is done once; later jobs start from the saved code."
)
_LOOKS_FOR_COMPILATION = 30
_SECONDS_TO_FIRST_NOTE = 3.0
_SECONDS_TO_FIRST_LINE = 10.0


class Show(Protocol):
    def __call__(self, fraction: float, note: str = "") -> None: ...


@contextmanager
def progress_bar(kind: str, *, compiles_here: bool = True) -> Iterator[Show]:
    """A bar that leaves no trace in a terminal or a notebook; in a log, a line now and then.

    ``compiles_here`` says that the job uses this home's compiled code, so that its compilation can be seen.
    """
    console = Console(stderr=True, markup=False, highlight=False)
    bar = Progress(
        TextColumn(kind),
        BarColumn(),
        TaskProgressColumn(),
        TimeElapsedColumn(),
        TextColumn("{task.description}", markup=False),
        console=console,
        transient=True,
        redirect_stdout=False,
        refresh_per_second=4,
        disable=not (console.is_terminal or console.is_jupyter),
    )
    task = bar.add_task("", total=1)
    finished = threading.Event()
    if compiles_here:
        threading.Thread(target=_explain_compilation, args=(finished,), daemon=True).start()

    began = time.monotonic()
    next_line = _SECONDS_TO_FIRST_LINE

    def show(fraction: float, note: str = "") -> None:
        nonlocal next_line
        elapsed = time.monotonic() - began
        # What is said of a job's first moments, while workers start, would only alarm.
        bar.update(task, completed=fraction, description=note if elapsed > _SECONDS_TO_FIRST_NOTE else "")
        if bar.disable and elapsed > next_line:
            print(f"{kind}: {fraction:.0%} after {elapsed:.0f} s" + f"; {note}" * bool(note), file=sys.stderr)
            next_line = elapsed + min(elapsed, 300)

    try:
        with bar:
            yield show
    finally:
        finished.set()


def _explain_compilation(finished: threading.Event) -> None:
    # The compiler may be in a worker, so its traces in the cache are the only sign of it.
    before = _compiled_functions()
    for _ in range(_LOOKS_FOR_COMPILATION):
        if finished.wait(0.7):
            return
        if not before or _compiled_functions() > before:
            print(_COMPILING, file=sys.stderr)
            return


def _compiled_functions() -> int:
    try:
        return sum(1 for _ in (home() / "compiled").glob("*/*/*.nbi"))
    except OSError:
        return 0
