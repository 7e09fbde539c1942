"""The paragraph under the table: what was screened, decided and fitted, and its sources."""

from collections.abc import Sequence
from numbers import Real

from shooting import __version__
from shooting.estimators.registry import METHODS
from shooting.estimators.results.result import Fit
from shooting.export.analysis import Analysis
from shooting.wording import counted, listed, quoted

_REFERENCES = {
    "Liang and Zeger 1986": "Liang, K.-Y. and Zeger, S. L. (1986). Longitudinal data analysis "
    "using generalized linear models. Biometrika 73, 13–22.",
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
    rows = f"{counted(len(analysis.project.table.frame), 'row')} of {analysis.table.name}"
    columns = counted(len({term.column for term in analysis.model.spec.terms}), "column")
    outcomes, suspects = analysis.outcomes, analysis.open_suspects
    how = "could not be screened" if suspects is None else "were screened"
    sentences = [
        f"The model's {columns} in the {rows} {how} for wrong cells with shooting {__version__}.",
        f"Decided on review: {outcomes}." if outcomes else "No value was changed or excluded.",
    ]
    if suspects is not None:
        cells = counted(len(suspects), "suspect cell")
        left = f"Left undecided: {cells} in {counted(suspects['row'].nunique(), 'row')}."
        sentences.append(left if len(suspects) else "No suspect cell is left undecided.")
    described = listed([_described(fit) for fit in fits], len(fits))
    sentences.append(
        f"The regression of {quoted(analysis.model.y.name)} was fitted by {described}."
    )
    return " ".join(sentences)


def references(text: str) -> list[str]:
    return [reference for cited, reference in _REFERENCES.items() if cited in text]


def _described(fit: Fit) -> str:
    text = METHODS[fit.traits.base].cited
    options = fit.options.items()
    tuning = [f"{name} = {value}" for name, value in options if isinstance(value, str | Real)]
    if tuning:
        text += f" with {', '.join(tuning)}"
    if fit.traits.imputed:
        return f"multiple imputation (Rubin 1987) of the cells flagged by {text}"
    return text
