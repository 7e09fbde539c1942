"""A made-up table of people with everyday units, and no error in it."""

import numpy as np
import pandas as pd


def people(rows=300, seed=0):
    rng = np.random.default_rng(seed)
    sex = rng.choice(["F", "M"], rows)
    height = 165 + 13 * (sex == "M") + rng.normal(0, 6, rows)
    weight = 23 * (height / 100) ** 2 * rng.lognormal(0, 0.12, rows)
    table = {
        "sex": sex,
        "height": height.round(),
        "span": (height + rng.normal(0, 3, rows)).round(),
        "weight": weight.round(1),
        "waist": (9.5 * np.sqrt(weight) + rng.normal(0, 2, rows)).round(),
        "income": rng.lognormal(10, 0.8, rows).round(-1),
        "children": rng.poisson(1.2, rows).astype(float),
    }
    return pd.DataFrame(table)


def flagged(cells):
    return set(cells.suspects()[["row", "column"]].itertuples(index=False, name=None))
