"""One cell of a results table: how its replicates are drawn and how a fit to one is judged."""

from dataclasses import dataclass, fields, replace

import numpy as np
import pandas as pd

from shooting.estimators.results.estimate import Floats
from shooting.studies.contamination import contaminate, error_kind
from shooting.studies.paper.published import REAL_DATA_SIZE
from shooting.studies.samples import CORRELATED, UNCORRELATED, Design, Sample
from shooting.studies.scoring import n_mse

NO_ERRORS = "none"
SUBSAMPLE = "subsample"
N_MSE = "n·MSE"
AND = "AND"

PAPER_DESIGNS = {"uncorrelated": UNCORRELATED, "correlated": CORRELATED}


@dataclass(frozen=True)
class Simulated:
    """Section 4: fresh data from a design, judged by n·MSE against the true slopes."""

    design: Design
    errors: str
    epsilon: float
    size: float | None = None

    measure = N_MSE

    @property
    def data(self) -> str:
        """The design's name, which lists whatever sets it apart from the paper's."""
        for name, design in PAPER_DESIGNS.items():
            if design == self.design:
                return name
        settings = ((field.name, getattr(self.design, field.name)) for field in fields(Design))
        return ", ".join(f"{k} = {v:g}" for k, v in settings if v != getattr(CORRELATED, k))

    @property
    def cells(self) -> int:
        return self.design.n * self.design.p

    @property
    def comparable(self) -> bool:
        """Whether a published value under the same names would describe the same experiment."""
        return self.errors == NO_ERRORS or self.size in (None, error_kind(self.errors).size)

    def draw(self, rng: np.random.Generator) -> Sample:
        sample = self.design.draw(rng)
        if self.errors == NO_ERRORS:
            return sample
        return contaminate(sample, self.errors, self.epsilon, rng, self.size)

    def distances(self, params: pd.Series, sample: Sample, _references: Floats | None) -> Floats:
        return np.array([n_mse(params, sample.slopes, self.design.n)])


@dataclass(frozen=True, eq=False)
class Disturbed:
    """Section 5: four fifths of real rows, or all rows with errors added, judged by AND."""

    data: str
    original: Sample
    errors: str
    epsilon: float
    comparable: bool

    measure = AND

    @property
    def cells(self) -> int:
        return self.original.X.size

    def draw(self, rng: np.random.Generator) -> Sample:
        whole = self.original
        if self.errors != SUBSAMPLE:
            return contaminate(whole, self.errors, self.epsilon, rng, REAL_DATA_SIZE)
        n = len(whole.X)
        rows = np.sort(rng.permutation(n)[: round(0.8 * n)])
        parts = ("X", "y", "true_X", "wrong", "wrong_response")
        return replace(whole, **{part: getattr(whole, part).iloc[rows] for part in parts})

    def distances(self, params: pd.Series, _sample: Sample, references: Floats | None) -> Floats:
        """Equation 10's distance to each fit of the original data."""
        gaps = standardized_slopes(params, self.original) - np.asarray(references)
        return np.sqrt(np.mean(gaps**2, axis=1))


Scenario = Simulated | Disturbed


def standardized_slopes(params: pd.Series, original: Sample) -> Floats:
    """Slope × MAD(x) / MAD(y) for the numeric predictors, with the original data's MADs."""
    slopes = params.reindex(original.spread.index, fill_value=0.0).to_numpy()
    return slopes * original.spread.to_numpy() / original.response_unit
