"""The paragraph under the table: what was screened, decided and fitted, and its sources."""

from collections.abc import Sequence
from numbers import Real

import numpy as np

from shooting import __version__
from shooting.estimators.registry import METHODS
from shooting.estimators.results.result import FLAG_BELOW, Fit
from shooting.export.analysis import Analysis
from shooting.wording import counted, listed, named, quoted

_REFERENCES = {
    "Liang and Zeger 1986": "Liang, K.-Y. and Zeger, S. L. (1986). Longitudinal data analysis "
    "using generalized linear models. Biometrika 73, 13–22.",
    "MacKinnon and White (1985)": "MacKinnon, J. G. and White, H. (1985). Some "
    "heteroskedasticity-consistent covariance matrix estimators with improved finite sample "
    "properties. Journal of Econometrics 29, 305–325.",
    "Öllerer, Alfons and Croux 2016": "Öllerer, V., Alfons, A. and Croux, C. (2016). The shooting "
    "S-estimator for robust regression. Computational Statistics 31, 829–844.",
    "Renaud and Victoria-Feser 2010": "Renaud, O. and Victoria-Feser, M.-P. (2010). A robust "
    "coefficient of determination for regression. Journal of Statistical Planning and Inference "
    "140, 1852–1862.",
    "Rousseeuw and Yohai 1984": "Rousseeuw, P. J. and Yohai, V. J. (1984). Robust regression by "
    "means of S-estimators. Lecture Notes in Statistics 26, 256–272.",
    "Rubin 1987": "Rubin, D. B. (1987). Multiple Imputation for Nonresponse in Surveys. Wiley.",
    "(Yohai 1987)": "Yohai, V. J. (1987). High breakdown-point and high efficiency robust "
    "estimates for regression. The Annals of Statistics 15, 642–656.",
}


def statement(analysis: Analysis, fits: Sequence[Fit]) -> str:
    outcomes, described = analysis.outcomes, listed([_described(fit) for fit in fits], len(fits))
    sentences = [
        _screened(analysis),
        f"Decided on review: {outcomes}." if outcomes else "No value was changed or excluded.",
        *_undecided(analysis),
        f"The regression of {quoted(analysis.model.y.name)} was fitted by {described}.",
        *_dropped(analysis, fits),
        *(f"{fit.label} {listed(deeds)}." for fit in fits if (deeds := _treatment(fit))),
    ]
    return " ".join(sentences)


def _screened(analysis: Analysis) -> str:
    rows = f"{counted(len(analysis.project.table.frame), 'row')} of {analysis.table.name}"
    names = list(dict.fromkeys(term.column for term in analysis.model.spec.terms))
    columns, how = counted(len(names), "column"), f"for wrong cells with shooting {__version__}"
    checked = set()
    if (screening := analysis.screening_if_any) is not None:
        checked = set(screening.checked["column"][screening.checked["checked"]])
    left = [name for name in names if name not in checked]
    if len(left) in (0, len(names)):
        verb = "could not be" if left else "were"
        return f"The model's {columns} in the {rows} {verb} screened {how}."
    done = len(names) - len(left)
    return (
        f"Of the model's {columns} in the {rows}, {done:,} {'was' if done == 1 else 'were'} "
        f"screened {how}; {named(left, len(left))} could not be checked."
    )


def _undecided(analysis: Analysis) -> list[str]:
    if (suspects := analysis.open_suspects) is None:
        return []
    counted_already = set(zip(suspects["row"], suspects["column"], strict=True))
    others = sum(
        any(cell.column in analysis.screening.modelled for cell in item.cells) or item.is_copy
        for question in analysis.queue
        for item in question.findings
        if counted_already.isdisjoint(cell[:2] for cell in item.cells)
    )
    cells, rows = counted(len(suspects), "suspect cell"), counted(suspects["row"].nunique(), "row")
    parts = [f"{cells} in {rows}"] * bool(len(suspects))
    parts += [counted(others, f"{'other ' * bool(parts)}finding")] * bool(others)
    return [f"Left undecided: {listed(parts)}." if parts else "No suspect cell is left undecided."]


def _dropped(analysis: Analysis, fits: Sequence[Fit]) -> list[str]:
    rows = len(analysis.model.X)
    if not (short := [fit for fit in fits if fit.n < rows]):
        return []
    values = analysis.model.variables.replace([np.inf, -np.inf], np.nan)
    gaps = {t.column: None for t in analysis.model.spec.terms if values[t.name].hasnans}
    return [
        f"{listed([fit.label for fit in short], 9)} left out {rows - short[0].n:,} of "
        f"{counted(rows, 'row')} for gaps in {named(gaps, 9)}."
    ]


def _treatment(fit: Fit) -> list[str]:
    """What a robust method did to the rows that its n counts."""
    if not fit.traits.robust:
        return []
    estimate, unused, flagged = fit._estimate, fit.y.isna(), fit.flagged
    if fit.cells is not None:
        unused |= 1 - fit.cells.probability.iloc[:, -1].to_numpy() < FLAG_BELOW
    weights = estimate.row_weights if estimate.line_weights is None else estimate.line_weights
    low = 0 if weights is None else np.count_nonzero((weights < FLAG_BELOW) & ~unused)
    replaced = (flagged | fit.X.isna())[~unused].sum(axis=None) if fit.traits.cellwise else 0
    deeds = {
        f"put estimates in {counted(replaced, 'flagged or missing cell')}": replaced,
        f"set aside {counted(unused.sum(), 'row')} whose response is suspect or missing": any(
            unused
        ),
        f"gave {low:,} of {counted(fit.n, 'row')} less than half weight": low,
    }
    return [deed for deed, count in deeds.items() if count]


def references(text: str) -> list[str]:
    return [reference for cited, reference in _REFERENCES.items() if cited in text]


def _described(fit: Fit) -> str:
    text = METHODS[fit.traits.base].cited
    options = ((name, value) for name, value in fit.options.items() if name != "errors")
    tuning = [f"{name} = {value}" for name, value in options if isinstance(value, str | Real)]
    if tuning:
        text += f" with {', '.join(tuning)}"
    if fit.traits.imputed:
        return f"multiple imputation (Rubin 1987) of the cells flagged by {text}"
    return text
