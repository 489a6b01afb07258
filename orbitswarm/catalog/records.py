"""What a job may read, from SQL."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from itertools import groupby

from sqlalchemy import ColumnElement, Connection, select, true

from orbitswarm.catalog.content import content_columns, unpacked
from orbitswarm.catalog.paging import Json, Record, as_number, beyond
from orbitswarm.catalog.tables import finds, former_finds, job_states, jobs, listings, runs, steps
from orbitswarm.jobs.protocol import Ended, Find, Job, RunRecord, Step

_BATCH = 2000


@dataclass
class FindCache:
    """The finds of one job that a process has read, so that each step loads only the new ones."""

    own: dict[int, tuple[int, dict[int, Find]]] = field(default_factory=dict)
    """By group: the last round read, and the finds by key."""
    known: dict[int, list[Find]] = field(default_factory=dict)
    size: int = 0
    """Roughly, in bytes."""

    def count(self, row: Record) -> None:
        self.size += 800 + len(row.points) + 5 * len(row.fields)


class StoredRecords:
    """``Records`` of a job as they were after the round ``through``."""

    def __init__(
        self,
        connect: Callable[[], AbstractContextManager[Connection]],
        job: Record,
        parsed: Job,
        through: int,
        cache: FindCache | None = None,
    ) -> None:
        self._connect = connect
        self._job = job
        self._parsed = parsed
        self._through = through
        self._cache = cache or FindCache()

    def finds(self, group: int) -> Sequence[Find]:
        read, by_key = self._cache.own.pop(group, (0, {}))
        if read > self._through:
            read, by_key = 0, {}
        if read < self._through:
            new = select(listings).where(
                listings.c.job_id == self._job.id,
                listings.c.period == group,
                listings.c.round.between(read + 1, self._through),
            )
            with self._connect() as connection:
                rows = connection.execute(new).all()
            for row in sorted(rows, key=lambda row: row.step):
                by_key[row.number] = unpacked(row, group, row.number, row.find_id, row.listed)
                self._cache.count(row)
        self._cache.own[group] = self._through, by_key
        return [by_key[key] for key in sorted(by_key)]

    def known(self, group: int) -> Sequence[Find]:
        if self._job.system_id is None:
            return []
        if group not in self._cache.known:
            with self._connect() as connection:
                rows = sorted(self._known_rows(connection, group), key=lambda row: row.id)
            for row in rows:
                self._cache.count(row)
            self._cache.known[group] = [unpacked(row, group, key, row.id) for key, row in enumerate(rows)]
        return list(self._cache.known[group])

    def finds_of(self, job: str, group: int) -> Sequence[Find]:
        child = select(jobs.c.id).where(
            jobs.c.id == as_number(job), jobs.c.parent_id == self._job.id, jobs.c.status == "succeeded"
        )
        query = select(listings).where(
            listings.c.job_id == child.scalar_subquery(),
            listings.c.period == group,
            listings.c.latest,
            listings.c.listed,
        )
        with self._connect() as connection:
            rows = connection.execute(query.order_by(listings.c.number))
            return [unpacked(row, group, row.number, row.find_id) for row in rows]

    def steps(self, chain: int | None = None) -> list[Ended]:
        rows = self._ended(
            steps.c.round <= self._through, true() if chain is None else steps.c.chain == chain
        )
        return [_ended(row) for row in rows]

    def runs(self) -> Iterator[RunRecord]:
        later = select(steps.c.number).where(
            steps.c.job_id == self._job.id, steps.c.round == self._through + 1
        )
        with self._connect() as connection:
            end = connection.scalar(later.order_by(steps.c.number).limit(1))
        columns = select(*(runs.c[name] for name in RunRecord._fields), runs.c.step, runs.c.position)
        query = columns.where(runs.c.job_id == self._job.id, true() if end is None else runs.c.step < end)
        key, last = (runs.c.step, runs.c.position), (-1, 0)
        while True:
            with self._connect() as connection:
                rows = connection.execute(query.where(beyond(key, last)).order_by(*key).limit(_BATCH)).all()
            yield from (RunRecord._make(row[:-2]) for row in rows)
            if len(rows) < _BATCH:
                return
            last = rows[-1].step, rows[-1].position

    def state(self) -> Json:
        """The job's state with the ended steps of its latest round absorbed, be they all or only some."""
        with self._connect() as connection:
            state: Json | None = connection.scalar(
                select(job_states.c.state).where(job_states.c.job_id == self._job.id)
            )
        rounds = steps.c.round == self._job.round
        if state is None:
            state, rounds = self._parsed.start(), steps.c.round <= self._job.round
        for _, rows in groupby(self._ended(rounds), key=lambda row: row.round):
            state = self._parsed.absorb(state, [_ended(row) for row in rows])
        return state

    def _known_rows(self, connection: Connection, group: int) -> Sequence[Record]:
        """In one statement, so that a find which changes meanwhile is met exactly once."""
        as_of = self._job.as_of
        shelf = (
            (finds.c.system_id == self._job.system_id)
            & (finds.c.collection == self._parsed.collection)
            & (finds.c.period == group)
        )
        unchanged = select(finds.c.id, *content_columns(finds)).where(
            shelf, finds.c.stamp <= as_of, finds.c.state.not_in(("withdrawn", "retracted"))
        )
        changed = (
            select(finds.c.id, *content_columns(former_finds))
            .join_from(finds, former_finds)
            .where(shelf, finds.c.stamp > as_of, former_finds.c.since <= as_of, former_finds.c.until > as_of)
        )
        return connection.execute(unchanged.union_all(changed)).all()

    def _ended(self, *conditions: ColumnElement[bool]) -> Sequence[Record]:
        columns = select(steps.c.round, steps.c.chain, steps.c.input, steps.c.report)
        query = columns.where(steps.c.job_id == self._job.id, steps.c.ended_at.is_not(None), *conditions)
        with self._connect() as connection:
            return connection.execute(query.order_by(steps.c.round, steps.c.number)).all()


def _ended(row: Record) -> Ended:
    return Ended(Step(row.chain, row.input), row.report)
