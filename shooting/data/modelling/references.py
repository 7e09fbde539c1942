"""Reference levels that a single row holds, as a misspelling does when it sorts first."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from shooting.wording import quoted


@dataclass(frozen=True)
class LoneReference:
    predictor: str
    level: str
    commonest: str

    @property
    def problem(self) -> str:
        factor, level = quoted(self.predictor), quoted(self.level)
        return f"The reference level of {factor}, {level}, has only one row"

    @property
    def sentence(self) -> str:
        return (
            f"{self.problem}, and every other level is compared with it; "
            f"make {quoted(self.commonest)} the reference."
        )


def lone_reference(factor: pd.Series) -> LoneReference | None:
    """The reference is the first category that occurs."""
    codes, levels = factor.cat.codes.to_numpy(), factor.cat.categories
    counts = np.bincount(codes[codes >= 0], minlength=1)
    first, commonest = (counts > 0).argmax(), counts.argmax()
    if counts[first] != 1 or counts[commonest] == 1:
        return None
    return LoneReference(str(factor.name), str(levels[first]), str(levels[commonest]))
