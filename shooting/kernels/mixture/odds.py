"""The sampler's step for the model of the errors: how common they are, by size and by column."""

import numpy as np

from shooting.kernels import Floats
from shooting.kernels.compiling import step
from shooting.kernels.draws import State, gamma, uniform
from shooting.kernels.linear import clear
from shooting.kernels.mixture.state import (
    CLEAN,
    STRAY_PREDICTORS,
    UNUSUAL,
    UNUSUAL_PREDICTORS,
    WRONG,
    WRONG_PREDICTORS,
    WRONG_RESPONSES,
    Model,
    Priors,
    Records,
)

_PRIOR_STRAY_ROWS, _PRIOR_OTHER_ROWS = 0.5, 30.0


@step
def update_odds(
    cells: Records,
    rows: Records,
    model: Model,
    priors: Priors,
    state: State,
    counts: Floats,
    by_status: Floats,
) -> None:
    """Gamma draws for each kind's `components`, for each column's factors and for stray rows."""
    slots, components, bins = model.slots, model.components, model.size_odds.shape[1]
    clear(counts)
    clear(by_status)
    strays = _count(cells, rows, model, priors.shapes, components, counts, by_status, state)
    others = _PRIOR_OTHER_ROWS + len(rows) - strays
    model.shared[0].stray_odds = gamma(state, _PRIOR_STRAY_ROWS + strays) / others

    for kind in range(len(components)):
        total = 0.0
        for c in range(components.shape[1]):
            # An empty component keeps its mean, which is as good as a draw and far cheaper.
            draw = priors.counts[kind, c]
            if counts[kind, c]:
                draw = gamma(state, draw + counts[kind, c])
            components[kind, c], total = draw, total + draw
        clean = priors.clean_counts[kind]
        if kind == STRAY_PREDICTORS:
            clean = total
        elif kind == WRONG_RESPONSES:
            clean += by_status[CLEAN, 0]
        else:
            clean = _draw_factors(
                slots, kind, by_status, total, clean, priors.likeness[kind], state
            )
        for c in range(components.shape[1]):
            components[kind, c] /= clean
        for b in range(bins):
            odds = components[kind, b]
            for shape in range(len(priors.shapes)):
                odds += components[kind, bins + shape] * priors.shapes[shape, b]
            model.size_odds[kind, b] = odds + 1e-30


@step
def _count(
    cells: Records,
    rows: Records,
    model: Model,
    shapes: Floats,
    components: Floats,
    counts: Floats,
    by_status: Floats,
    state: State,
) -> int:
    """Assign each cell off the model to a component, count statuses, and return the stray rows."""
    bins, strays = shapes.shape[1], 0
    for i in range(len(rows)):
        stray = rows[i].stray
        strays += stray
        for j in range(model.shared[0].first_continuous if stray else 0, cells.shape[1]):
            cell = cells[i, j]
            if cell.density == 0:
                continue
            kind = STRAY_PREDICTORS
            if not stray:
                by_status[cell.status, j] += 1
                if cell.status == CLEAN:
                    continue
                kind = WRONG_PREDICTORS if j else WRONG_RESPONSES
                kind = UNUSUAL_PREDICTORS if cell.status == UNUSUAL else kind
            draw, component = uniform(state) * model.size_odds[kind, cell.bin], np.int64(cell.bin)
            for shape in range(len(shapes)):
                draw -= components[kind, bins + shape] * shapes[shape, cell.bin]
                if draw < 0:
                    component = bins + shape
                    break
            counts[kind, component] += 1
    return strays


@step
def _draw_factors(
    slots: Records,
    kind: int,
    by_status: Floats,
    total: float,
    prior_clean: float,
    likeness: float,
    state: State,
) -> float:
    """Redraw the columns' factors; return the clean cells to set `total` such cells against."""
    status, clean = WRONG if kind == WRONG_PREDICTORS else UNUSUAL, prior_clean
    for j in range(1, len(slots)):
        factor = slots[j].wrong_factor if status == WRONG else slots[j].unusual_factor
        clean += factor * by_status[CLEAN, j]
    for j in range(1, len(slots)):
        factor = gamma(state, likeness + by_status[status, j])
        factor /= likeness + total / clean * by_status[CLEAN, j]
        if status == WRONG:
            slots[j].wrong_factor = factor
        else:
            slots[j].unusual_factor = factor
    return clean
