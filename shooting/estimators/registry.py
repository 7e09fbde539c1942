"""The one list of methods, and the only module that knows them by name."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from shooting.errors import InputError
from shooting.estimators.inputs.design import Design
from shooting.estimators.inputs.options import LOSSES, Options
from shooting.estimators.methods.least_squares import fit_least_squares
from shooting.estimators.methods.mixture.estimator import fit_cell_mixture
from shooting.estimators.methods.mm import fit_mm
from shooting.estimators.methods.penalized import fit_shooting_lasso, fit_shooting_ridge
from shooting.estimators.methods.s import fit_s
from shooting.estimators.methods.shooting_s import fit_shooting_mm, fit_shooting_s
from shooting.estimators.results.estimate import Estimate
from shooting.estimators.results.traits import Traits
from shooting.screening.rows.evidence import estimated_seconds

DEFAULT_METHOD = "shooting-s"
_PAPER = "Öllerer, Alfons and Croux 2016"


def search_seconds(rows: int, terms: int) -> float:
    return (3 * terms**3 * 1e-7) + rows * terms**2 * 1e-8


def _path_seconds(rows: int, terms: int) -> float:
    return rows * terms * (3e-6 + terms * 1e-10)


def _shooting_seconds(rows: int, terms: int) -> float:
    return 10 * _path_seconds(rows, terms) if rows < terms + 2 else search_seconds(rows, terms)


@dataclass(frozen=True)
class Variant:
    """A method with fixed options, which the paper's studies list as a method of its own."""

    name: str
    label: str
    options: Mapping[str, Any]


@dataclass(frozen=True)
class Method:
    name: str
    label: str
    description: str
    # Its name in the methods section of a paper.
    cited: str
    estimate: Callable[[Design, Options], Estimate]
    options: frozenset[str] = frozenset({"seed"})
    losses: tuple[str, ...] = LOSSES
    cellwise: bool = False
    robust: bool = True
    # Shown without being asked for.
    default: bool = False
    keeps_missing: bool = False
    # Has a formula for its standard errors.
    has_errors: bool = False
    # Runs with more terms than rows.
    allows_wide: bool = False
    # Shrinks its slopes, so it does not return the exact line even where there is one.
    penalized: bool = False
    # A rough running time from the numbers of rows and terms, to refuse hopeless fits.
    seconds: Callable[[int, int], float] = search_seconds
    variants: tuple[Variant, ...] = ()
    # Goes up when the algorithm is replaced, so that no study mixes old fits with new ones.
    revision: int = 1

    @property
    def traits(self) -> Traits:
        efficient = "efficiency" in self.options
        return Traits(self.name, self.label, self.name, self.cellwise, self.robust, efficient)

    def select(self, settings: Mapping[str, Any]) -> dict[str, Any]:
        """Of settings meant for several methods, the options that this one takes."""
        taken = {name: value for name, value in settings.items() if name in self.options}
        if taken.get("loss") in [loss for loss in LOSSES if loss not in self.losses]:
            del taken["loss"]
        return taken

    def checked(self, options: Mapping[str, Any]) -> Options:
        """Options meant for this method alone, so that one it does not take is refused."""
        for name in options.keys() - self.options:
            if name == "errors" and self.has_errors:
                raise InputError(f"{self.label} always has robust errors; leave out that option.")
            raise InputError(
                f"{self.label} does not take the option {name}; "
                f"it takes {', '.join(sorted(self.options))}."
            )
        checked = Options(**options)
        if checked.loss not in self.losses:
            losses = " or ".join(self.losses)
            raise InputError(f"{self.label} needs a smooth loss; choose {losses}.")
        return checked


_S_OPTIONS = frozenset({"loss", "breakdown", "k", "subsamples", "seed"})
_SHOOTING_OPTIONS = _S_OPTIONS | {"cutoff", "order", "start"}
_PENALIZED_OPTIONS = frozenset({"loss", "breakdown", "k", "cutoff", "penalty", "seed"})

_METHODS = (
    Method(
        "ls",
        "LS",
        "Least squares trusts every cell, so one bad value can move it anywhere.",
        "least squares (LS)",
        fit_least_squares,
        frozenset({"errors", "seed"}),
        robust=False,
        has_errors=True,
        default=True,
        seconds=lambda rows, terms: rows * terms**2 * 1e-9,
    ),
    Method(
        "s",
        "S",
        "The S-estimator minimizes a robust scale and gives each whole row one weight.",
        "the S-estimator (Rousseeuw and Yohai 1984)",
        fit_s,
        _S_OPTIONS,
        default=True,
    ),
    Method(
        "mm",
        "MM",
        "The MM-estimator weights whole rows, resists up to half of them and stays efficient.",
        "the MM-estimator (Yohai 1987)",
        fit_mm,
        _S_OPTIONS | {"efficiency"},
        # Its standard errors need a smooth loss.
        losses=("biweight", "lqq"),
        has_errors=True,
        default=True,
    ),
    Method(
        "shooting-s",
        "Shooting S",
        "Shooting S runs a simple S-regression on one column at a time and weights each cell.",
        f"the shooting S-estimator ({_PAPER})",
        fit_shooting_s,
        _SHOOTING_OPTIONS,
        cellwise=True,
        default=True,
        allows_wide=True,
        seconds=_shooting_seconds,
        variants=(
            Variant("shooting-s-huber", "Shooting S, skipped Huber", {"loss": "skipped-huber"}),
        ),
    ),
    Method(
        "cell-mixture",
        "Cell mixture",
        "Cell mixture, this project's method, gives each cell its probability of being wrong.",
        "cell mixture (the software's own robust fit, with estimates in suspect and missing cells)",
        fit_cell_mixture,
        frozenset({"trusted", "cells", "shrink", "seed"}),
        cellwise=True,
        default=True,
        keeps_missing=True,
        has_errors=True,
        revision=4,
        seconds=lambda rows, terms: estimated_seconds(rows, terms) + search_seconds(rows, terms),
    ),
    Method(
        "shooting-mm",
        "Shooting MM",
        "Shooting MM is shooting S with a more efficient MM-regression on each column.",
        f"shooting MM (after {_PAPER})",
        fit_shooting_mm,
        _SHOOTING_OPTIONS | {"efficiency"},
        cellwise=True,
        allows_wide=True,
        seconds=_shooting_seconds,
    ),
    Method(
        "shooting-lasso",
        "Shooting lasso",
        "Shooting lasso sets weak slopes to zero, and works with more predictors than rows.",
        f"shooting lasso (after {_PAPER})",
        fit_shooting_lasso,
        _PENALIZED_OPTIONS,
        cellwise=True,
        allows_wide=True,
        penalized=True,
        seconds=_path_seconds,
    ),
    Method(
        "shooting-ridge",
        "Shooting ridge",
        "Shooting ridge shrinks all slopes, which steadies many or strongly correlated predictors.",
        f"shooting ridge (after {_PAPER})",
        fit_shooting_ridge,
        _PENALIZED_OPTIONS,
        cellwise=True,
        allows_wide=True,
        penalized=True,
        seconds=_path_seconds,
    ),
)

METHODS = {method.name: method for method in _METHODS}
DEFAULT_METHODS = tuple(method.name for method in _METHODS if method.default)
# By every name that a fit can have, refits by imputation included.
TRAITS = {method.name: method.traits for method in _METHODS}
TRAITS |= {t.name: t for t in (m.traits.with_imputation() for m in _METHODS if m.cellwise)}


def find_method(name: str) -> Method:
    if not isinstance(name, str) or name not in METHODS:
        raise InputError(f"Unknown method {name!r}; choose one of {', '.join(METHODS)}.")
    return METHODS[name]
