"""Child processes that cannot outlive their parent.

They form a process group led by a shell, which reads a pipe that only the parent can write to. However the
parent ends, SIGKILL included, the pipe closes and the shell kills the group, grandchildren and all. Being
another group, they also do not hear the terminal's Ctrl-C: the parent stops them in order.
"""

import ctypes
import logging
import os
import shutil
import signal
import sys
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Self

from orbitswarm.errors import OrbitswarmError

STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)

_GUARD = 'trap "" INT TERM HUP; read _; rm -rf -- "$1"; kill -s KILL 0'
_PR_SET_CHILD_SUBREAPER = 36

log = logging.getLogger(__name__)


class Children:
    def __init__(self) -> None:
        self.folder = Path(tempfile.mkdtemp(prefix="orbitswarm-", dir=_folder_for_sockets()))
        """Private to this user, and removed with the children."""
        if sys.platform == "linux":
            # Orphans come to this process, which reaps them; the first process of a container may not.
            ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)
        reading, self._lifeline = os.pipe()
        self._group = os.posix_spawn(
            "/bin/sh",
            ["sh", "-c", _GUARD, "orbitswarm-guard", str(self.folder)],
            {"PATH": os.defpath},
            file_actions=[(os.POSIX_SPAWN_DUP2, reading, 0)],
            setpgroup=0,
        )
        os.close(reading)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        shutil.rmtree(self.folder, ignore_errors=True)
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self._group, signal.SIGKILL)
        with suppress(ChildProcessError):
            while True:
                os.waitpid(-self._group, 0)
        os.close(self._lifeline)

    def spawn(self, command: Sequence[str], output: Path) -> int:
        flags = os.O_WRONLY | os.O_CREAT | os.O_TRUNC
        return os.posix_spawn(
            command[0],
            list(command),
            {"LC_ALL": "C"},
            file_actions=[(os.POSIX_SPAWN_OPEN, 1, str(output), flags, 0o644), (os.POSIX_SPAWN_DUP2, 1, 2)],
            setpgroup=self._group,
        )

    def fork(self, work: Callable[[], object]) -> int:
        """Run ``work`` in a child, which need not import again what this process has."""
        sys.stdout.flush()
        # A signal that came before the child has shed this process's handlers would be lost.
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, STOP_SIGNALS)
        if child := os.fork():
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)
            # Both sides set the group, so that it is set whichever of them runs first.
            with suppress(ProcessLookupError, PermissionError):
                os.setpgid(child, self._group)
            return child
        try:
            os.setpgid(0, self._group)
            os.close(self._lifeline)
            for number in STOP_SIGNALS:
                signal.signal(number, signal.SIG_DFL)
            signal.signal(signal.SIGTTOU, signal.SIG_IGN)
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)
            work()
        except OrbitswarmError as error:
            log.error("%s", error)
        except Exception:
            log.exception("a process of the service failed")
        finally:
            os._exit(0)

    def ended(self) -> Iterator[int]:
        """The children that have ended since the last call."""
        with suppress(ChildProcessError):
            while child := os.waitpid(-1, os.WNOHANG)[0]:
                yield child


def _folder_for_sockets() -> str:
    """The path of a socket is limited to about 100 bytes, and here it is also part of a URL."""
    folder = tempfile.gettempdir()
    is_plain = folder.isascii() and all(character.isalnum() or character in "/_-." for character in folder)
    return folder if is_plain and len(folder) < 64 else "/tmp"
