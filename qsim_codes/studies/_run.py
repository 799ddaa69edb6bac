"""Running a study, or what is left of it."""

import contextlib
import os
import warnings
from pathlib import Path

import sinter
from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

from qsim_codes.errors import InputError, RunError, StudyWarning
from qsim_codes.spec._arguments import PositiveCount, checked
from qsim_codes.studies._collect import available_cores, collect
from qsim_codes.studies._plan import Plan, plan
from qsim_codes.studies._plot import plot
from qsim_codes.studies._store import StatsStore, open_store
from qsim_codes.studies._study import Study


def run(
    study: Study | str | os.PathLike[str],
    *,
    out: str | os.PathLike[str] | None = None,
    workers: int | None = None,
    progress: bool = False,
) -> list[sinter.TaskStats]:
    """Sample a study, or the study in a file, and return the totals of its tasks.

    Rows are added to ``out/stats.csv``, and those already there count towards the limits.
    ``out/plot.png`` shows every row of that file. ``out`` defaults to ``results/<study name>``, and
    ``workers`` to every core.
    """
    study = study if isinstance(study, Study) else Study.from_file(study)
    workers = checked(workers, PositiveCount | None, "workers") or available_cores()
    folder, planned = output_folder(study, out), plan(study)
    try:
        with open_store(folder) as store:
            _sample(planned, store, workers, progress)
    except RunError as error:
        raise RunError(
            f"the run stopped. {error}\n"
            f"The rows so far are kept in {folder / 'stats.csv'}; run again to resume."
        ) from None
    try:
        plot(store.totals.values(), folder / "plot.png", per_qubit=study.per_qubit, per_round=study.per_round)
    except InputError as error:  # The statistics are still worth returning.
        warnings.warn(f"{folder / 'plot.png'} was not drawn: {error}", StudyWarning, 2)
    return [store.totals[task.strong_id()] for task in planned.tasks]


def output_folder(study: Study, out: str | os.PathLike[str] | None) -> Path:
    return Path("results", study.name) if out is None else Path(out)


def _sample(planned: Plan, store: StatsStore, workers: int, show_progress: bool) -> None:
    ids = [task.strong_id() for task in planned.tasks]
    done = {key: planned.fraction_done(store.totals.get(key)) for key in ids}
    columns = (TextColumn("{task.description}"), BarColumn(), TaskProgressColumn(), TimeElapsedColumn())
    with (
        Progress(*columns, console=Console(stderr=True), disable=not show_progress) as display,
        contextlib.closing(collect(planned, dict(store.totals), workers)) as updates,
    ):
        label = f"{len(ids)} task{'s' * (len(ids) > 1)} on {workers} worker{'s' * (workers > 1)}"
        bar = display.add_task(label, total=len(ids))
        display.update(bar, completed=round(sum(done.values()), 6))
        for stats in updates:
            store.add(stats)
            if stats is not None:
                done[stats.strong_id] = planned.fraction_done(store.totals[stats.strong_id])
                display.update(bar, completed=round(sum(done.values()), 6))
