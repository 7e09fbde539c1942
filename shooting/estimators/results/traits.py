"""What kind of method made a fit. Views ask this, and never test a method's name."""

from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Traits:
    name: str
    label: str
    # The method to call `fit` with: `name` itself, except for a refit by imputation.
    base: str
    # Weights each cell rather than each row.
    cellwise: bool
    # Gives outliers less weight, so that its weights say something about the data.
    robust: bool
    # Ends with an efficient M step, so that it distrusts fewer clean rows.
    efficient: bool

    @property
    def imputed(self) -> bool:
        return self.name != self.base

    def with_imputation(self) -> "Traits":
        return replace(self, name=f"{self.base}+impute", label=f"{self.label}, imputed")
