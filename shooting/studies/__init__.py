"""Experiments on the estimators. The names listed here are public; docs/studies.md shows them."""

from shooting.studies.bootstrap import bootstrap_intervals
from shooting.studies.contamination import contaminate
from shooting.studies.paper.archive import stored_runs
from shooting.studies.samples import Design
from shooting.studies.scoring import score_flags
from shooting.studies.simulation.runner import run_study
from shooting.studies.simulation.study import (
    Study,
    data_scenarios,
    design_scenarios,
    paper_scenarios,
)
from shooting.studies.stability import order_stability

__all__ = [
    "Design",
    "Study",
    "bootstrap_intervals",
    "contaminate",
    "data_scenarios",
    "design_scenarios",
    "order_stability",
    "paper_scenarios",
    "run_study",
    "score_flags",
    "stored_runs",
]
