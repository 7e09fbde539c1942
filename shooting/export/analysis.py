"""Everything that an export is made from."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from shooting.analysis.verdicts import Verdict, leading, verdicts_of
from shooting.data.corrections import Correction
from shooting.data.model import Model
from shooting.data.table import Table
from shooting.estimators.results.result import Fit
from shooting.wording import listed


@dataclass(frozen=True, eq=False)
class Analysis:
    """`table` and `model` already hold the `corrections`; `failures` says why a method has no fit.

    `path` is where the snippet will look for the data, if not under the table's name.
    """

    table: Table
    model: Model
    fits: Mapping[str, Fit]
    failures: Mapping[str, str] = field(default_factory=dict)
    corrections: Sequence[Correction] = ()
    path: str | None = None

    @cached_property
    def verdicts(self) -> list[Verdict]:
        """A refit by imputation repeats the flags of its method, so it has no verdict."""
        return verdicts_of(self.fits.values())

    @cached_property
    def lead(self) -> Verdict | None:
        """The cellwise verdict that cleans the data."""
        return leading(self.verdicts)

    @property
    def data_warnings(self) -> list[str]:
        return [*self.table.warnings, *self.model.warnings]

    def fit_warnings(self, among: Collection[Fit] | None = None) -> list[str]:
        """Each distinct warning of the fits, or of some, after all the methods that gave it."""
        givers: dict[str, list[Fit]] = {}
        for fit in self.fits.values():
            for warning in fit.warnings:
                givers.setdefault(warning, []).append(fit)
        return [
            f"{self._subject(fits)}: {warning}"
            for warning, fits in givers.items()
            if among is None or any(fit in among for fit in fits)
        ]

    def _subject(self, fits: list[Fit]) -> str:
        others = [fit.label for fit in self.fits.values() if fit not in fits]
        if len(fits) > 2 and len(others) < 2:
            return " but ".join(["Each method", *others])
        return listed([fit.label for fit in fits], most=len(fits))

    @property
    def changes(self) -> list[str]:
        """The corrections, as sentences."""
        return [
            f"“{change.column}” in row {change.row} was "
            + ("marked missing." if change.value is None else f"changed to {change.value}.")
            for change in self.corrections
        ]
