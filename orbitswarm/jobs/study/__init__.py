"""A job swept over some of its fields."""

from orbitswarm.jobs.study.job import StudyJob, dry_run

__all__ = ["StudyJob", "dry_run"]
