"""The estimators that a study compares: the registry's methods, and the paper's second loss."""

from dataclasses import dataclass, field
from typing import Any

from shooting.errors import InputError
from shooting.estimators.fitting import fit
from shooting.estimators.registry import METHODS
from shooting.estimators.results.result import Fit
from shooting.studies.samples import Sample

# The authors' code draws a sweep order for each fit, and R's lmrob searches 500 subsamples.
SETTINGS: dict[str, dict[str, Any]] = {
    "paper": {"order": "random", "subsamples": 500},
    "defaults": {},
}


@dataclass(frozen=True)
class Contender:
    """A method with its options."""

    label: str
    method: str
    options: dict[str, Any] = field(default_factory=dict)

    def fit(self, sample: Sample, settings: str, seed: int) -> Fit:
        """Fit the sample's observed data, with those of the `settings` that the method takes."""
        taken = METHODS[self.method].options
        options = {name: value for name, value in SETTINGS[settings].items() if name in taken}
        return fit(sample.X, sample.y, self.method, seed=seed, **self.options, **options)


def _all_contenders() -> dict[str, Contender]:
    contenders = {}
    for name, method in METHODS.items():
        contenders[name] = Contender(method.label, name)
        if name == "shooting-s":
            label = f"{method.label}, skipped Huber"
            contenders["shooting-s-huber"] = Contender(label, name, {"loss": "skipped-huber"})
    return contenders


CONTENDERS = _all_contenders()


def contender(name: str) -> Contender:
    """Look a contender up by name."""
    if name not in CONTENDERS:
        raise InputError(f"Unknown method {name!r}; choose from {', '.join(CONTENDERS)}.")
    return CONTENDERS[name]
