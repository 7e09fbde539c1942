"""A transform of the response, or a squared term, that would clearly mend a straight line."""

import numpy as np

from shooting.data.modelling.terms import TRANSFORMS
from shooting.estimators.inputs.design import Design
from shooting.estimators.results.estimate import Advice
from shooting.kernels import Floats
from shooting.wording import quoted

# A change is clear if it cuts the residuals by this share and gains this much log-likelihood.
_LEAST_CUT, _LEAST_GAIN = 0.1, 8.0
_MOST_ROWS = 5000
# The log of each transform's derivative, for comparing fits in different units (Box and Cox).
_LOG_JACOBIANS = {
    "log": lambda y: -np.log(y),
    "sqrt": lambda y: -np.log(4 * y) / 2,
    "inverse": lambda y: -2 * np.log(y),
}
# The others are harder to interpret, so they must beat the logarithm by this share.
_LOG_BONUS = 0.05


def advice(design: Design, columns: Floats, y: Floats, plain: set[object]) -> tuple[Advice, ...]:
    """The best change, if any. Only the `plain` columns, which have no transform yet, can get one.

    `columns` and `y` are standardized and hold no wrong cell, so least squares can compare.
    """
    every = slice(None, None, 1 + len(y) // _MOST_ROWS)
    columns, y = columns[:, every].clip(-1e6, 1e6), y[every].clip(-1e6, 1e6)
    if len(y) < 2 * (len(columns) + 2):
        return ()
    basis = np.linalg.qr(np.vstack([np.ones(len(y)), columns]).T)[0]

    def unexplained(values: Floats) -> Floats:
        return values - (values @ basis) @ basis.T

    residuals = unexplained(y)
    size = np.linalg.norm(residuals)
    if size < 1e-6:
        return ()
    found = []
    response, name = design.response_centre + design.response_spread * y, design.y.name
    for transform, log_jacobian in _LOG_JACOBIANS.items():
        function = TRANSFORMS[transform].function
        if name in plain and response.min() > 0 and function is not None:
            units = np.exp(log_jacobian(response).mean()) * design.response_spread
            cut = 1 - np.linalg.norm(unexplained(function(response) / units)) / size
            text = f"{TRANSFORMS[transform].prefix}{name}{TRANSFORMS[transform].suffix}"
            change = f"With {quoted(text)} as the response"
            found.append((cut + _LOG_BONUS * (transform == "log"), cut, name, transform, change))

    for term, square in zip(design.terms, unexplained(columns**2), strict=True):
        if term.name in plain and (length := np.linalg.norm(square)) > 1e-6:
            cut = 1 - np.sqrt(max(1 - (square @ residuals / length / size) ** 2, 0.0))
            change = f"With {quoted(f'{term.name}^2')} beside {quoted(term.name)}"
            found.append((cut, cut, term.name, "square", change))

    clear = [f for f in found if f[1] > max(_LEAST_CUT, 1 - np.exp(-_LEAST_GAIN / len(y)))]
    if not clear:
        return ()
    _, cut, column, transform, change = max(clear, key=lambda f: f[0])
    sentence = f"{change}, the line would fit clearly better: its misses shrink by {cut:.0%}."
    return (Advice(column, transform, column == name, sentence),)
