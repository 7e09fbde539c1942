"""The estimators that a study compares: the registry's methods and their variants."""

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
        options = METHODS[self.method].select(SETTINGS[settings])
        return fit(sample.X, sample.y, self.method, seed=seed, **self.options, **options)


def _all_contenders() -> dict[str, Contender]:
    contenders = {}
    for name, method in METHODS.items():
        contenders[name] = Contender(method.label, name)
        for variant in method.variants:
            contenders[variant.name] = Contender(variant.label, name, dict(variant.options))
    return contenders


CONTENDERS = _all_contenders()


def contender(name: str) -> Contender:
    """Look a contender up by name."""
    if name not in CONTENDERS:
        raise InputError(f"Unknown method {name!r}; choose from {', '.join(CONTENDERS)}.")
    return CONTENDERS[name]
