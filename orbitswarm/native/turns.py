"""Let one process compile a function while the others wait for it, and then load what it has saved."""

import sys
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import IO, Any

from numba.core.compiler_lock import global_compiler_lock

# Waiting is only a saving, so a process that has frozen with the lock is not waited for for ever.
_PATIENCE = 60.0


def in_turn(compile: Callable[[Any], Any], lock: Path) -> Callable[[Any], Any]:
    def compile_in_turn(signature: Any) -> Any:
        # numba's lock first, or two threads could each hold the one that the other needs.
        with global_compiler_lock, ExitStack() as stack:
            with suppress(OSError):
                lock.parent.mkdir(parents=True, exist_ok=True)
                _wait_for(stack.enter_context(lock.open("a")))
            return compile(signature)

    return compile_in_turn


def _wait_for(file: IO[str]) -> None:
    if sys.platform == "win32":
        return
    import fcntl

    deadline = time.monotonic() + _PATIENCE
    while time.monotonic() < deadline:
        with suppress(BlockingIOError):
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            return
        time.sleep(0.01)
