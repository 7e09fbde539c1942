"""Refits in other sweep orders, and the warnings that go beside a map."""

from collections.abc import Sequence

from shooting.analysis import findings
from shooting.analysis.verdicts import Verdict
from shooting.dashboard import widgets
from shooting.dashboard.computing import cache
from shooting.estimators.results.result import FLAG_BELOW, Fit
from shooting.studies.stability import FlagStability, order_stability

ORDERS = 20

_QUICK_ORDERS = 6
# Up to this many cells, a few more sweep orders take no noticeable time.
_QUICK_CELLS = 20_000


def stability(verdict: Verdict, orders: int = ORDERS) -> FlagStability:
    fit = verdict.fit

    def run() -> tuple[FlagStability, FlagStability]:
        with widgets.progress(f"Refitting {fit.label} in {orders} column orders…") as report:
            study = order_stability(fit.X, fit.y, orders, report, method=fit.method, **fit.options)
        return study.cell_weights, study.robustness_weights

    return cache.study_of(fit, ("stability", orders), run)[verdict.omega]


def stability_is_at_hand(fit: Fit) -> bool:
    return fit.X.size <= 5 * _QUICK_CELLS or cache.has_study(fit, ("stability", ORDERS))


def map_caveats(verdicts: Sequence[Verdict]) -> list[str]:
    return [*caveats(verdicts), *filter(None, map(findings.alternatives_caveat, verdicts))]


def caveats(verdicts: Sequence[Verdict]) -> list[str]:
    """Why these verdicts may mislead, with the overlap between orders if that is quick to find."""
    of_fits = [verdict for verdict in verdicts if isinstance(verdict.judge, Fit)]
    with widgets.scratch():
        sentences = [findings.map_caveat(v, _quick_overlap(v)) for v in of_fits]
    sentences += [verdict.fit.level_dispute for verdict in of_fits]
    sentences += [v.judge.crowding for v in verdicts if not isinstance(v.judge, Fit)]
    return list(dict.fromkeys(filter(None, sentences)))


def blame_caveat(verdict: Verdict) -> str | None:
    """The one of `caveats` that says how far a shooting method's choice of cell can be trusted."""
    if verdict.has_probabilities or not verdict.cellwise:
        return None
    return findings.map_caveat(verdict, _quick_overlap(verdict))


def _quick_overlap(verdict: Verdict) -> float | None:
    fit = verdict.fit
    if fit.sweeps is None or fit.collapsed or verdict.threshold != FLAG_BELOW:
        return None
    if cache.has_study(fit, ("stability", ORDERS)):
        return stability(verdict).overlap
    return stability(verdict, _QUICK_ORDERS).overlap if fit.X.size <= _QUICK_CELLS else None
