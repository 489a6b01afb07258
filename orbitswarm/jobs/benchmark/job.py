"""The `benchmark` job."""

from collections.abc import Sequence
from functools import cached_property
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from orbitswarm import limits
from orbitswarm.document import FieldError, Integer, Json, Number
from orbitswarm.errors import InvalidInput, unknown
from orbitswarm.jobs.benchmark import schedule
from orbitswarm.jobs.benchmark.batches import Shift
from orbitswarm.jobs.benchmark.problem import Cell, Problem, make_cell
from orbitswarm.jobs.benchmark.summary import summarize
from orbitswarm.jobs.protocol import Ended, Job, Outcome, Records, Step
from orbitswarm.native.random import derive
from orbitswarm.swarm.algorithm import Algorithm


class BenchmarkJob(Job):
    """Independent runs of every algorithm on every problem, with statistics and tests of significance."""

    kind: Literal["benchmark"]
    problems: list[Problem] = Field(min_length=1, max_length=limits.BENCHMARK_CELLS)
    algorithms: list[Algorithm] = Field(min_length=1, max_length=limits.BENCHMARK_ALGORITHMS)
    runs: Integer = Field(30, ge=1, le=limits.BENCHMARK_RUNS)
    """For each problem and algorithm."""
    seeds: list[Annotated[Integer, Field(ge=0, lt=2**63)]] | None = Field(
        None, min_length=1, max_length=100_000
    )
    """The runs' own seeds, in place of `runs`: to replay stored runs."""
    traces: bool = False
    """Record best value, entropy and diversity along the runs."""
    trace_points: Integer = Field(100, ge=3, le=100_000)
    """The most samples in a trace."""
    traced_runs: Integer = Field(30, ge=1, le=limits.BENCHMARK_RUNS)
    """How many of each cell's runs are traced."""
    significance: Number = Field(0.05, gt=0, lt=1)
    """The chance that any of the job's comparisons names a better algorithm wrongly."""

    @model_validator(mode="after")
    def _within_limits(self) -> Self:
        if self.seeds is not None and "runs" in self.model_fields_set and self.runs != len(self.seeds):
            raise FieldError("runs", f"is {self.runs}, but {len(self.seeds)} seeds are given; leave it out")
        for field in ("trace_points", "traced_runs"):
            if field in self.model_fields_set and not self.traces:
                raise FieldError(field, "applies only to traces; set 'traces' to true, or remove it")
        cells = len(self.problems) * len(self.algorithms)
        traced = cells * min(self._runs, self.traced_runs) * self.trace_points * self.traces
        for field, what, size, limit in (
            ("problems", "cells", cells, limits.BENCHMARK_CELLS),
            ("runs", "runs in all", cells * self._runs, limits.BENCHMARK_RUNS),
            ("traced_runs", "samples of traces", traced, limits.BENCHMARK_TRACE_POINTS),
        ):
            if size > limit:
                raise FieldError(field, f"makes {size:,} {what}; the limit is {limit:,}, so split the job")
        _ = self._cells
        return self

    @property
    def _runs(self) -> int:
        return len(self.seeds) if self.seeds else self.runs

    @cached_property
    def _cells(self) -> list[Cell]:
        cells = []
        for p, problem in enumerate(self.problems):
            self._check_defaults(problem.defaults, f"problems[{p}].defaults")
            for a, algorithm in enumerate(self.algorithms):
                try:
                    fitted = algorithm.with_defaults(**problem.defaults) if problem.defaults else algorithm
                    fitted.check(problem.box, "")
                except InvalidInput as error:
                    option, _, cause = str(error).lstrip(".").partition(": ")
                    if option in problem.defaults and getattr(algorithm, option) is None:
                        raise FieldError(f"problems[{p}].defaults.{option}", cause) from None
                    raise FieldError(f"algorithms[{a}].{option}", f"{cause} (on problems[{p}])") from None
                cells.append(make_cell(problem, fitted))
        return cells

    def _check_defaults(self, defaults: dict[str, Any], field: str) -> None:
        for option in defaults:
            known = Algorithm.model_fields.keys() - {"name", "label"}
            if option not in known:
                raise FieldError(field, unknown("option", option, known))
            if not any(option in algorithm.options() for algorithm in self.algorithms):
                raise FieldError(f"{field}.{option}", "applies to none of the algorithms; remove it")

    def replay(self, problem: int, algorithm: int, run: int) -> Json:
        """The document of a job that repeats one of this job's runs, with its trace."""
        sizes = {"problem": len(self.problems), "algorithm": len(self.algorithms), "run": self._runs}
        for (field, size), index in zip(sizes.items(), (problem, algorithm, run), strict=True):
            if not 0 <= index < size:
                raise FieldError(field, f"is {index}, but this job's are numbered from 0 to {size - 1}")
        cell = problem * len(self.algorithms) + algorithm
        stated = self.problems[problem].model_dump(by_alias=True, exclude_unset=True, exclude={"defaults"})
        return {
            "kind": self.kind,
            "problems": [stated],
            "algorithms": [self._cells[cell].algorithm.to_json()],
            "seeds": [self._seed_of(cell, run)],
            "traces": True,
            "trace_points": self.trace_points,
        }

    def start(self) -> Json:
        return schedule.first_state(len(self._cells), self._runs)

    def plan(self, state: Json, records: Records) -> list[Step]:
        return schedule.next_round(state, self._cells)

    def run(self, step: Step, records: Records) -> Outcome:
        shift = Shift(self._cells, len(self.algorithms), self._seed_of, self._trace_points)
        for batch in step.input["batches"]:
            shift.take(batch)
        return shift.outcome

    def absorb(self, state: Json, ended: Sequence[Ended]) -> Json:
        return schedule.after_round(state, ended)

    def progress(self, state: Json) -> float:
        return schedule.share_done(state, self._cells, self._runs)

    def summarize(self, state: Json, records: Records) -> Json:
        return summarize(self.problems, self.algorithms, records.steps(), self.significance)

    def _seed_of(self, cell: int, run: int) -> int:
        if self.seeds:
            return self.seeds[run]
        assert self.seed is not None
        return derive(self.seed, *divmod(cell, len(self.algorithms)), run)

    def _trace_points(self, run: int) -> int:
        return self.trace_points if self.traces and run < self.traced_runs else 0
