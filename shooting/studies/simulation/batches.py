"""A study's unit of work: a few replicates of one scenario, fitted by every method."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import TypedDict

import numpy as np

from shooting.errors import InputError
from shooting.estimators.results.estimate import Floats
from shooting.estimators.results.result import Fit
from shooting.studies.samples import Sample
from shooting.studies.scoring import align_flags, score_flags
from shooting.studies.simulation.contenders import CONTENDERS
from shooting.studies.simulation.scenarios import Disturbed, Scenario, standardized_slopes
from shooting.studies.simulation.study import Study

# The first number of a stream's key, so that the two uses never share a stream.
_REPLICATE, _REFERENCE = 0, 1
# A batch is short enough to show progress and long enough to be worth sending to a worker.
_MOST_REPLICATES = 20
_MOST_CELLS = 50_000

References = dict[str, Floats | str]
"""By method: its slopes on the original data, or the reason why it refused them."""


class Record(TypedDict, total=False):
    """One method on one replicate, in plain types. A refused fit has only its `failure`."""

    scenario: int
    replicate: int
    method: str
    failure: str
    distances: list[float]
    hits: int
    misses: int
    false_alarms: int
    cells: int
    clean_rows: int
    clean_rows_flagged: int
    collapsed: bool
    converged: bool
    seconds: float


@dataclass(frozen=True)
class Batch:
    """`scenario` is a position in the study's scenarios."""

    scenario: int
    replicates: range


def split_into_batches(study: Study) -> list[Batch]:
    """Early replicates of every scenario come first, so a stopped study covers them all."""
    batches = []
    for index, scenario in enumerate(study.scenarios):
        total = study.replicates_of(scenario)
        step = max(1, min(_MOST_REPLICATES, total // 25, _MOST_CELLS // scenario.cells))
        batches += [Batch(index, range(total)[i : i + step]) for i in range(0, total, step)]
    return sorted(batches, key=lambda batch: batch.replicates.start)


def fit_references(study: Study, scenario: Disturbed) -> References:
    """Each method's slopes on the original data, one row per seed and sweep order."""
    seeds = np.random.SeedSequence(study.seed, spawn_key=(_REFERENCE,))
    references: References = {}
    for name in study.methods:
        fits = (
            CONTENDERS[name].fit(scenario.original, study.settings, seed)
            for seed in seeds.generate_state(study.references).tolist()
        )
        try:
            slopes = [standardized_slopes(fit.params, scenario.original) for fit in fits]
            references[name] = np.array(slopes)
        except InputError as refusal:
            references[name] = str(refusal)
    return references


def run_batch(
    batch: Batch,
    scenario: Scenario,
    methods: tuple[str, ...],
    settings: str,
    seed: int,
    references: References,
) -> list[Record]:
    """A replicate's numbers depend on the seed and its own number, and on nothing else.

    Scenarios therefore share their clean data, which sharpens comparisons between them.
    """
    records = []
    for replicate in batch.replicates:
        rng = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(_REPLICATE, replicate)))
        fit_seed = int(rng.integers(2**31))
        sample = scenario.draw(rng)
        for name in methods:
            started = time.thread_time()
            fitting = partial(CONTENDERS[name].fit, sample, settings, fit_seed)
            record = _judge(fitting, scenario, sample, references.get(name))
            record.update({"scenario": batch.scenario, "replicate": replicate, "method": name})
            record["seconds"] = time.thread_time() - started
            records.append(record)
    return records


def _judge(
    fitting: Callable[[], Fit], scenario: Scenario, sample: Sample, reference: Floats | str | None
) -> Record:
    if isinstance(reference, str):
        return Record(failure=reference)
    try:
        fit = fitting()
    except InputError as refusal:
        return Record(failure=str(refusal))
    distances = scenario.distances(fit.params, sample, reference)
    if not np.isfinite(distances).all():
        return Record(failure="The slopes are too large to measure; use smaller errors.")
    return Record(distances=distances.tolist()) | _diagnose(fit, sample)


def _diagnose(fit: Fit, sample: Sample) -> Record:
    flags = align_flags(fit.flagged, sample.wrong)
    detection = score_flags(flags, sample.wrong)
    clean = ~(sample.wrong.to_numpy().any(axis=1) | sample.wrong_response.to_numpy())
    return Record(
        hits=detection.hits,
        misses=detection.misses,
        false_alarms=detection.false_alarms,
        cells=detection.cells,
        clean_rows=int(clean.sum()),
        clean_rows_flagged=int(flags.to_numpy()[clean].any(axis=1).sum()),
        collapsed=bool(fit.collapsed),
        converged=bool(fit.converged),
    )
