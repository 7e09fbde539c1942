"""What a regression takes from the screening: verdicts on its terms, and a model of them."""

from collections.abc import Collection, Hashable
from dataclasses import replace

import numpy as np
import pandas as pd

from shooting.data.checks import Checks
from shooting.errors import InputError
from shooting.screening.cells import Cells, inquiry_of, of_terms
from shooting.screening.rows.evidence import SUSPECT_ABOVE, RowEvidence
from shooting.screening.rows.repeats import Repeats
from shooting.screening.screen import Trusted, screen_frame
from shooting.screening.variables import Variables


def judged_terms(
    terms: pd.DataFrame, cells: Cells | None, trusted: Trusted, passed_over: Collection[Hashable]
) -> tuple[Cells, RowEvidence]:
    """The verdicts are those of `cells`, or else of the terms alone.

    The model describes a wrong or missing cell by the other terms, and judges new rows. A trusted
    cell may lie in a column that was `passed_over`.
    """
    if cells is None:
        screened = screen_frame(terms, Checks(), trusted, passed_over=passed_over)
    elif not isinstance(cells, Cells):
        raise InputError("`cells` must be the result of `shooting.screen` on the whole table.")
    elif len(trusted):
        raise InputError("With `cells`, give the trusted cells to `shooting.screen` instead.")
    else:
        screened = of_terms(cells, terms)
    variables, groups = Variables.of_model(terms), inquiry_of(screened).evidence.groups
    values = variables.values(terms)
    probability = screened.probability[list(variables.headers)].to_numpy()
    if cells is None and len(groups) == 1 and groups[0][1].variables.links == variables.links:
        row_evidence = groups[0][1]
    else:
        right = np.where(probability > SUSPECT_ABOVE, np.nan, values)
        levels = variables.levels(terms)
        row_evidence = RowEvidence.of(
            variables, right, levels, Repeats.of_table(values), search=False
        )
    return screened, replace(row_evidence, values=values, probability=probability)
