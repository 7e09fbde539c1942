"""What a study consists of, and the three ways to set one up."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import pandas as pd

from shooting.data.bundled import load_dataset
from shooting.errors import InputError
from shooting.estimators.inputs.encoding import as_predictors, as_response
from shooting.studies.checks import check_between, check_count
from shooting.studies.contamination import contaminate
from shooting.studies.paper.published import (
    PAPER_DATASETS,
    PAPER_EPSILONS,
    PAPER_METHODS,
    REAL_DATA_EPSILON,
    SIMULATED_TABLES,
)
from shooting.studies.samples import CORRELATED, Design, sample_from_data
from shooting.studies.simulation.contenders import SETTINGS, contender
from shooting.studies.simulation.scenarios import (
    AND,
    N_MSE,
    NO_ERRORS,
    PAPER_DESIGNS,
    SUBSAMPLE,
    Disturbed,
    Scenario,
    Simulated,
)

PAPER_TABLES = (1, 2, 3, 4, 5)
PAPER_REPLICATES = {N_MSE: 1000, AND: 500}


@dataclass(frozen=True, eq=False)
class Study:
    """What `run_study` is to run: every method on every scenario.

    Parameters
    ----------
    scenarios : tuple
        From `paper_scenarios`, `design_scenarios` or `data_scenarios`.
    methods : sequence of str, default the paper's five
        Methods of `shooting.fit`, and "shooting-s-huber" for shooting S with skipped Huber.
    replicates : int, optional
        Data sets per scenario. By default the paper's: 1,000 simulated or 500 from real data.
    seed : int, default 0
        The seed of the whole study.
    settings : str, default "paper"
        "paper" fits with a random sweep order and 500 subsamples, and "defaults" with the defaults
        of `shooting.fit`.
    references : int, default 20
        On real data the measure is AND, the distance to a fit of the original table. That fit
        depends on its seed and sweep order, so AND is averaged over this many.

    Examples
    --------
    >>> from shooting import studies
    >>> scenarios = studies.design_scenarios(epsilons=[0, 0.05])
    >>> studies.Study(scenarios, ["mm"], replicates=10).size
    20
    """

    scenarios: tuple[Scenario, ...]
    methods: Sequence[str] = PAPER_METHODS
    replicates: int | None = None
    seed: int = 0
    settings: str = "paper"
    references: int = 20

    def __post_init__(self) -> None:
        methods = [self.methods] if isinstance(self.methods, str) else self.methods
        object.__setattr__(self, "methods", tuple(dict.fromkeys(methods)))
        if not self.scenarios or not self.methods:
            raise InputError("A study needs a method, a kind of error and an ε; choose some.")
        for name in self.methods:
            contender(name)
        if self.replicates is not None:
            check_count("number of replicates", self.replicates, 2)
        check_count("seed", self.seed, 0)
        check_count("number of reference fits", self.references, 1)
        if self.settings not in SETTINGS:
            raise InputError(f"Unknown settings {self.settings!r}; use {' or '.join(SETTINGS)}.")

    def replicates_of(self, scenario: Scenario) -> int:
        """The number of data sets to draw for one scenario."""
        return self.replicates or PAPER_REPLICATES[scenario.measure]

    @property
    def size(self) -> int:
        """The number of data sets to draw."""
        return sum(map(self.replicates_of, self.scenarios))


def paper_scenarios(tables: Iterable[int] = PAPER_TABLES) -> tuple[Scenario, ...]:
    """The scenarios of the paper's tables. Clean data, which tables share, come once.

    Parameters
    ----------
    tables : iterable of int, default (1, 2, 3, 4, 5)
        The numbers of the tables.

    Returns
    -------
    tuple
        Scenarios for a `Study`; `+` joins them to others.

    Examples
    --------
    >>> from shooting import studies
    >>> [scenario.epsilon for scenario in studies.paper_scenarios([4])]
    [0.0, 0.01, 0.02, 0.05, 0.1]
    """
    scenarios: list[Scenario] = []
    for table in sorted(set(tables)):
        if table in SIMULATED_TABLES:
            design, kinds = SIMULATED_TABLES[table]
            scenarios += design_scenarios(PAPER_DESIGNS[design], kinds)
        elif table in PAPER_TABLES:
            for name in PAPER_DATASETS:
                scenarios += _disturbances(name, *load_dataset(name), [REAL_DATA_EPSILON], True)
        else:
            raise InputError(f"The paper has no table {table} of results; choose from 1 to 5.")
    return tuple(dict.fromkeys(scenarios))


def design_scenarios(
    design: Design = CORRELATED,
    errors: Sequence[str] = ("dense",),
    epsilons: Sequence[float] = PAPER_EPSILONS,
    size: float | None = None,
) -> tuple[Scenario, ...]:
    """Each kind of error at each share, on simulated data; fits are judged by n·MSE.

    Parameters
    ----------
    design : Design, default Design()
        The model to draw from; by default the paper's, with correlated predictors.
    errors : sequence of str, default ("dense",)
        Kinds of error, as `contaminate` takes them.
    epsilons : sequence of float, default (0, 0.01, 0.02, 0.05, 0.1)
        Shares of errors. Clean data come once, whatever the kinds.
    size : float, optional
        The size of the errors. Each kind has its own default.

    Returns
    -------
    tuple
        Scenarios for a `Study`; `+` joins them to others.

    Examples
    --------
    >>> from shooting import studies
    >>> [s.errors for s in studies.design_scenarios(errors=["dense", "mild"], epsilons=[0, 0.05])]
    ['none', 'dense', 'mild']
    """
    trial = design.draw()
    scenarios = []
    for kind in errors:
        for epsilon in sorted(epsilons):
            # Bad settings are refused here, not minutes later in a worker.
            contaminate(trial, kind, epsilon, size=size)
            clean = Simulated(design, NO_ERRORS, 0.0)
            scenarios.append(Simulated(design, kind, float(epsilon), size) if epsilon else clean)
    return tuple(dict.fromkeys(scenarios))


def data_scenarios(
    X: pd.DataFrame,
    y: pd.Series,
    epsilons: Sequence[float] = (REAL_DATA_EPSILON,),
    name: str = "data",
) -> tuple[Scenario, ...]:
    """The paper's Section 5 on any table; fits are judged by how far their slopes move (AND).

    Parameters
    ----------
    X : DataFrame
        The predictors.
    y : Series
        The response.
    epsilons : sequence of float, default (0.05,)
        Shares of the cells to spoil. A scenario of subsamples of four fifths comes first.
    name : str, default "data"
        What the results call the table.

    Returns
    -------
    tuple
        Scenarios for a `Study`; `+` joins them to others.

    Examples
    --------
    >>> import shooting
    >>> from shooting import studies
    >>> [s.errors for s in studies.data_scenarios(*shooting.load_dataset("auto"))]
    ['subsample', 'dense']
    """
    frame = as_predictors(X)
    response = as_response(y, frame.index, check_index=isinstance(X, pd.DataFrame))
    # Flags are matched to cells by row label, so labels must not repeat.
    X, y = frame.reset_index(drop=True), response.reset_index(drop=True)
    return _disturbances(name, X, y, epsilons, name in PAPER_DATASETS and _is_bundled(name, X, y))


def _disturbances(
    name: str, X: pd.DataFrame, y: pd.Series, epsilons: Sequence[float], comparable: bool
) -> tuple[Scenario, ...]:
    original = sample_from_data(X, y)
    if original.spread.empty:
        raise InputError("AND needs a numeric predictor with more than two values; add one.")
    for epsilon in epsilons:
        check_between("share of errors", epsilon, 0, 1)
    ways = [(SUBSAMPLE, 0.0), *(("dense", float(e)) for e in sorted(set(epsilons)) if e)]
    return tuple(Disturbed(name, original, kind, epsilon, comparable) for kind, epsilon in ways)


def _is_bundled(name: str, X: pd.DataFrame, y: pd.Series) -> bool:
    """Whether the complete rows are the paper's model of that data set, number for number."""
    ours, papers = (pd.concat(parts, axis=1).dropna() for parts in ((X, y), load_dataset(name)))
    return ours.shape == papers.shape and bool((ours.to_numpy() == papers.to_numpy()).all())
