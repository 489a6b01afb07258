"""Log lines that name the job and the step."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_subject: ContextVar[str] = ContextVar("subject", default="")


def configure_logging(level: str = "INFO") -> None:
    """Write to standard error. For a process of our own; the library leaves logging alone."""
    handler = logging.StreamHandler()
    handler.addFilter(_add_subject)
    layout = "%(asctime)s %(levelname)s pid=%(process)d %(name)s %(subject)s%(message)s"
    logging.basicConfig(level=level.upper(), format=layout, handlers=[handler], force=True)
    # Their lines about each message, or each pass of the compiler, say nothing that ours do not.
    for name in ("celery", "kombu", "alembic", "numba"):
        logging.getLogger(name).setLevel(max(logging.WARNING, logging.getLogger().level))


@contextmanager
def about(job: int, step: int | None) -> Iterator[None]:
    token = _subject.set(f"job={job} step={'plan' if step is None else step} ")
    try:
        yield
    finally:
        _subject.reset(token)


def _add_subject(record: logging.LogRecord) -> bool:
    record.subject = _subject.get()
    return True
