"""The result of a job, whether it ran here or on a service."""

from collections.abc import Sequence
from typing import Any


class Result:
    """A job's result document."""

    def __init__(
        self,
        document: dict[str, Any],
        *,
        job: dict[str, Any] | None = None,
        runs: Sequence[dict[str, Any]] = (),
    ) -> None:
        self._document = document
        self.job = job
        self.runs = runs

    def to_dict(self) -> dict[str, Any]:
        return self._document
