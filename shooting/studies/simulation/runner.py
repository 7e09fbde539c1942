"""Runs a study's batches through joblib, on this machine or on a Dask cluster."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from joblib import Parallel, delayed, parallel_config

from shooting.errors import InputError
from shooting.studies.simulation.batches import (
    Record,
    References,
    fit_references,
    run_batch,
    split_into_batches,
)
from shooting.studies.simulation.journal import Journal
from shooting.studies.simulation.results import StudyResults, summarize
from shooting.studies.simulation.scenarios import Disturbed
from shooting.studies.simulation.study import Study
from shooting.threads import Progress

_CONNECT_SECONDS = 10


def run_study(
    study: Study,
    jobs: int = 1,
    scheduler: str | None = None,
    folder: str | Path | None = None,
    progress: Progress | None = None,
) -> StudyResults:
    """Run a study. Its results depend on `study` alone, not on where or how it runs.

    Parameters
    ----------
    study : Study
        The scenarios and the methods.
    jobs : int, default 1
        Worker processes; -1 is one per core.
    scheduler : str, optional
        The address of a Dask scheduler, whose workers then run the study.
    folder : path, optional
        Where to save records as they arrive, so that the same call resumes a run that was killed.
        If saved progress there cannot be used, a `UserWarning` says why.
    progress : callable, optional
        Called now and then with the share of the work that is done.

    Returns
    -------
    StudyResults
        `table` has a row per scenario and method, with the measure's `value` and its `se`. There
        are also `warnings`, and `cpu_seconds` by method.

    Examples
    --------
    >>> from shooting import studies
    >>> scenarios = studies.design_scenarios(studies.Design(p=3), epsilons=[0.02])
    >>> results = studies.run_study(studies.Study(scenarios, ["ls", "mm"], replicates=5))
    >>> results.table.set_index("method")["value"].idxmin()
    'mm'
    """
    if jobs == 0 or jobs < -1:
        raise InputError(f"The number of jobs must be 1 or more, or -1 for all cores, not {jobs}.")
    with _workers(jobs, scheduler):
        journal = None if folder is None else Journal(Path(folder), study)
        records = [] if journal is None else journal.resume()
        for batch in remaining_batches(study, records):
            records += batch
            if journal is not None:
                journal.append(batch)
            if progress is not None:
                progress(share_done(study, records))
    results = summarize(study, records)
    if journal is not None:
        journal.remove()
    return results


def remaining_batches(study: Study, done: Sequence[Record]) -> Iterator[list[Record]]:
    """The records of each batch that `done` lacks, as it finishes. Stop iterating to stop."""
    finished = {(record["scenario"], record["replicate"]) for record in done}
    batches = [
        batch
        for batch in split_into_batches(study)
        if (batch.scenario, batch.replicates.start) not in finished
    ]
    shared = (tuple(study.methods), study.settings, study.seed)
    references = _references(study)
    yield from Parallel(return_as="generator_unordered", batch_size=1)(
        delayed(run_batch)(
            batch, study.scenarios[batch.scenario], *shared, references[batch.scenario]
        )
        for batch in batches
    )


def share_done(study: Study, records: Sequence[Record]) -> float:
    return len(records) / (study.size * len(study.methods))


def _references(study: Study) -> list[References]:
    """For each scenario, the fits that AND is measured from; one table's scenarios share them."""
    tables = {s.original: s for s in study.scenarios if isinstance(s, Disturbed)}
    fitted = Parallel()(delayed(fit_references)(study, scenario) for scenario in tables.values())
    by_table = dict(zip(tables, fitted, strict=True))
    return [by_table[s.original] if isinstance(s, Disturbed) else {} for s in study.scenarios]


@contextmanager
def _workers(jobs: int, scheduler: str | None) -> Iterator[None]:
    if scheduler is None:
        with parallel_config(backend="loky", n_jobs=jobs):
            yield
        return
    try:
        from distributed import Client
    except ImportError as error:
        raise InputError(
            'A scheduler needs Dask; install the extra with pip install ".[dask]" in the checkout.'
        ) from error
    try:
        client = Client(scheduler, timeout=_CONNECT_SECONDS)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at {scheduler}; start one with `dask scheduler` "
            "and give the address that it prints."
        ) from error
    with client:
        try:
            client.wait_for_workers(1, timeout=_CONNECT_SECONDS)
        except TimeoutError as error:
            raise InputError(
                f"The Dask scheduler at {scheduler} has no workers; "
                f"start some with `dask worker {scheduler}`."
            ) from error
        with parallel_config(backend="dask", n_jobs=-1):
            yield
