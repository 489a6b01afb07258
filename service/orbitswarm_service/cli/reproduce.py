"""orbitswarm reproduce"""

from collections.abc import Callable
from contextlib import ExitStack
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from orbitswarm import limits
from orbitswarm.exchange import markup
from orbitswarm.reproduce.benchmarks import LAYOUTS, Report
from orbitswarm.reproduce.experiments import Experiment, experiments
from orbitswarm_service.cli.connection import connected
from orbitswarm_service.cli.submission import follow
from orbitswarm_service.cli.tables import print_table

if TYPE_CHECKING:
    from orbitswarm.result import Result


@click.command("reproduce")
@click.argument("names", metavar="[TABLE]...", nargs=-1)
@click.option("--list", "listing", is_flag=True, help="Describe the tables, and run nothing.")
@click.option(
    "--save-jobs",
    type=click.Path(file_okay=False, path_type=Path),
    help="Write the job files into this folder, and run nothing.",
)
@click.option(
    "--runs", type=click.IntRange(1, limits.BENCHMARK_RUNS), help="For each cell; default the paper's."
)
@click.option("--seed", type=click.IntRange(0, 2**63 - 1), default=1, show_default=True)
@click.option("--format", type=click.Choice(["text", "markdown", "latex"]), default="text")
@click.option("--local", is_flag=True, help="Run in this process, on one core, and store nothing.")
def command(
    names: tuple[str, ...],
    listing: bool,
    save_jobs: Path | None,
    runs: int | None,
    seed: int,
    format: str,
    local: bool,
) -> None:
    """Run the papers' experiments, and print the results beside the printed figures.

    TABLE is a name such as 2002-2, or a year for all tables of that paper. Without one all are run, which
    takes one core about ten minutes. The small searches of 2004 always run in this process.
    """
    chosen = experiments(names)
    if listing:
        print_table(["table", "what it is"], [[one.name, one.title] for one in chosen])
        return
    if save_jobs:
        _save(chosen, save_jobs)
        return
    with ExitStack() as stack:
        client = cache(lambda: stack.enter_context(connected()))
        run = _solve if local else lambda job: follow(client(), job)
        for experiment in chosen:
            _print(experiment, _report(experiment, seed, runs, run), format)


def _save(chosen: list[Experiment], folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for experiment in chosen:
        path, content = folder / f"{experiment.name}.json", experiment.job_file().encode()
        edited = path.exists() and path.read_bytes() != content
        if not edited:
            path.write_bytes(content)
        click.echo(f"{path}: kept, because it differs; remove it to get the original" if edited else path)


def _solve(job: dict[str, Any]) -> "Result":
    from orbitswarm.local import solve

    return solve(job, progress=True)


def _report(
    experiment: Experiment, seed: int, runs: int | None, run: Callable[[dict[str, Any]], "Result"]
) -> Report:
    if experiment.layout in LAYOUTS:
        job = experiment.job()
        result = run(job | {"seed": seed, "runs": runs or job["runs"]})
        return LAYOUTS[experiment.layout](experiment, result.to_dict())
    from orbitswarm.progress import progress_bar
    from orbitswarm.reproduce.searches import REPETITIONS, iterations

    with progress_bar(experiment.name) as show:
        return iterations(experiment, seed, runs or REPETITIONS, show)


def _print(experiment: Experiment, report: Report, format: str) -> None:
    title, (headers, rows, notes) = f"{experiment.name}: {experiment.title}", report
    if format == "latex":
        click.echo("".join(f"% {line}\n" for line in (title, *notes)) + markup.latex(headers, rows))
    elif format == "markdown":
        click.echo("\n".join([f"### {title}\n", markup.markdown(headers, rows), *notes, ""]))
    else:
        print_table(headers, rows, title)
        click.echo("\n".join([*notes, ""]))
