"""The teaching lab's bench: clean data, the methods, and experiments that add errors."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from shooting.errors import InputError
from shooting.estimators.fitting import fit
from shooting.estimators.results.estimate import Floats
from shooting.estimators.results.result import Fit
from shooting.studies.contamination import contaminate, error_kind
from shooting.studies.samples import UNCORRELATED, Design, Sample, sample_from_data
from shooting.studies.scoring import align_flags
from shooting.teaching.outcomes import flags_of

MOST_ROWS = 600
MOST_PREDICTORS = 40

Methods = Mapping[str, Mapping[str, Any]]
"""The options of each method, by its name."""


@dataclass(frozen=True, eq=False)
class Experiment:
    """`errors` are by method, as `Lab.error` gives them; `failures` are sentences."""

    sample: Sample
    fits: dict[str, Fit]
    errors: dict[str, float]
    failures: list[str]

    def need(self, method: str) -> Fit:
        if method not in self.fits:
            raise InputError(self.failures[0])
        return self.fits[method]

    @property
    def wrong(self) -> pd.DataFrame:
        """The truth, with a column for the response if that has errors."""
        sample = self.sample
        if not sample.wrong_response.any():
            return sample.wrong
        return pd.concat([sample.wrong, sample.wrong_response.rename(sample.y.name)], axis=1)

    def flags(self, method: str) -> pd.DataFrame:
        """A method's flags, on the cells of `wrong`."""
        return align_flags(flags_of(self.need(method)), self.wrong)


@dataclass(frozen=True, eq=False)
class Lab:
    """`sigma` is known for simulated data only. Real data have no true slopes either, so there
    `truths` holds each method's own slopes before errors were added.
    """

    clean: Sample
    methods: Methods
    truths: Mapping[str, pd.Series]
    seed: int
    sigma: float | None = None

    def run(
        self, kind: str, epsilon: float, size: float | None = None, whole_rows: bool = False
    ) -> Experiment:
        sample = contaminate(self.clean, kind, epsilon, self.seed, size, whole_rows=whole_rows)
        # Good leverage points lie on the sample's plane, so that is then everyone's truth.
        return self.judge(sample, shared=error_kind(kind).follows_model)

    def judge(self, sample: Sample, shared: bool = False) -> Experiment:
        """Fit a spoiled copy of `clean`. With `shared`, its slopes are every method's truth."""
        fits, failures = fit_all(sample.X, sample.y, self.methods)
        errors = {
            name: self.error(result.params, self.clean.slopes if shared else self.truths[name])
            for name, result in fits.items()
        }
        return Experiment(sample, fits, errors, failures)

    def error(self, params: pd.Series, truth: pd.Series) -> float:
        """The slopes' error in predicting the clean rows, as a share of what there is to predict.

        0 is perfect, and 1 is no better than slopes of zero. Unlike the error of the slopes
        themselves, it is not inflated by collinear predictors.
        """
        missed = self._signal(params) - self._signal(truth)
        return float(np.std(missed) / np.std(self._signal(self.clean.slopes)))

    def _signal(self, slopes: pd.Series) -> Floats:
        columns = self.clean.spread.index
        return self._true_cells @ slopes.reindex(columns, fill_value=0.0).to_numpy()

    @cached_property
    def _true_cells(self) -> Floats:
        return self.clean.X[self.clean.spread.index].to_numpy()


def simulated_lab(design: Design, methods: Methods, seed: int) -> Lab:
    """The noise is set to give the paper's signal-to-noise ratio, whatever the design."""
    sigma = UNCORRELATED.sigma * _signal_size(design) / _signal_size(UNCORRELATED)
    drawn = replace(design, sigma=sigma).draw(seed)
    # The paper's design with its columns in reverse: a sweep then opens on a slope one can see.
    mirrored = drawn.X.iloc[:, ::-1].set_axis(drawn.X.columns, axis="columns")
    slopes = pd.Series(np.flip(np.asarray(drawn.slopes)), drawn.X.columns)
    clean = replace(drawn, X=mirrored, true_X=mirrored, slopes=slopes)
    return Lab(clean, methods, dict.fromkeys(methods, slopes), seed, sigma)


def lab_on_data(X: pd.DataFrame, y: pd.Series, methods: Methods, seed: int) -> Lab:
    """A lab on the complete rows, or on MOST_ROWS of them, so that every cell can be drawn."""
    if X.shape[1] > MOST_PREDICTORS:
        raise InputError(
            f"The lab draws every cell, so it takes at most {MOST_PREDICTORS} predictors; "
            "choose fewer on the Data page."
        )
    finite = np.isfinite(X.select_dtypes("number")).all(axis=1) & np.isfinite(y)
    rows = np.flatnonzero(finite & X.notna().all(axis=1))
    rows = np.sort(np.random.default_rng(0).permutation(rows)[:MOST_ROWS])
    X, y = X.iloc[rows], y.iloc[rows]
    X.attrs = {}  # The lessons are about a plane, so interactions are left out.
    # Good leverage points need a plane to lie on, and MM's is the safest guess.
    plane = fit(X, y, "mm")
    if plane.scale == 0:
        raise InputError(
            "Most of these rows lie exactly on a plane or share one response, so errors cannot be "
            "measured against the noise; use other data for the lab."
        )
    slopes = plane.params
    clean = sample_from_data(X, y, slopes)
    if clean.centre.empty:
        raise InputError("The lab needs a numeric predictor with more than two values; add one.")
    fits, _ = fit_all(clean.X, clean.y, methods)
    truths = {name: fits[name].params if name in fits else slopes for name in methods}
    return Lab(clean, methods, truths, seed)


def _signal_size(design: Design) -> float:
    sample = design.draw()
    slopes = np.asarray(sample.slopes)
    return float(np.sqrt(slopes @ sample.correlation @ slopes))


def fit_all(X: pd.DataFrame, y: pd.Series, methods: Methods) -> tuple[dict[str, Fit], list[str]]:
    """The fits that could be made, and the reasons why the others could not."""
    fits, failures = {}, []
    for name, options in methods.items():
        try:
            fits[name] = fit(X, y, name, **options)
        except InputError as error:
            failures.append(str(error))
    return fits, failures
