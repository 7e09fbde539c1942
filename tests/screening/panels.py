"""A made-up panel of firms with a sum, an order and a fixed value, and no error in it."""

import numpy as np
import pandas as pd

NAMES = [
    a + b
    for a in ("Alder", "Birch", "Cedar", "Maple", "Hazel")
    for b in ["wood", "field", "gate", "stone", "brook", "hurst"]
]


def firms(units=30, years=20, seed=0):
    rng = np.random.default_rng(seed)
    size = rng.normal(0, 1, (units, 1, 1)) + rng.normal(0, 0.4, (units, 1, 4))
    walk = rng.normal(0.02, 0.025, (units, years, 4)).cumsum(axis=1)
    home, export, staff, assets = (np.exp(size + walk) * [900, 400, 150, 5000]).reshape(-1, 4).T
    names = NAMES[:units] if units <= len(NAMES) else [f"F{at}" for at in range(units)]
    table = {
        "firm": np.repeat(names, years),
        "sector": np.repeat(rng.choice(["mining", "retail", "transport"], units), years),
        "year": np.tile(np.arange(1990, 1990 + years), units),
        "home": home.round(),
        "export": export.round(),
        "sales": home.round() + export.round(),
        "staff": staff.round(1),
        "assets": assets.round(1),
    }
    return pd.DataFrame(table)


def logger(hours=1000, seed=0):
    """One sensor's hourly readings, with a daily cycle."""
    rng, hour = np.random.default_rng(seed), np.arange(hours)
    temp = 50 + 8 * np.sin(hour * np.pi / 12) + rng.normal(0, 0.4, hours).cumsum()
    table = {
        "stamp": pd.Timestamp("2023-03-01") + pd.to_timedelta(hour, "h"),
        "temp": (temp + rng.normal(0, 0.3, hours)).round(1),
        "pressure": (1010 + rng.normal(0, 0.3, hours).cumsum()).round(2),
    }
    return pd.DataFrame(table)


def questions(cells):
    """Each finding as its kind and its cells, each with its suggestion."""
    return [
        (
            lines["kind"].iloc[0],
            {(r, c): s for r, c, s in lines[["row", "column", "suggestion"]].to_numpy()},
        )
        for _, lines in cells.findings().groupby("finding")
    ]
