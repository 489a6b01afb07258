"""Problems by algorithms by independent runs."""

from orbitswarm.jobs.benchmark.job import BenchmarkJob

__all__ = ["BenchmarkJob"]
