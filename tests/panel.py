"""Shops by month, and the four mishaps that are planted in them."""

import numpy as np
import pandas as pd

SHOPS = ["Aberdeen", "Brighton", "Cardiff", "Dundee", "Exeter", "Glasgow", "Ipswich", "Norwich"]
MONTHS = pd.date_range("2022-01-01", periods=25, freq="MS").strftime("%Y-%m-%d")
# By row number in the spoiled file.
MISSPELT, COPY, BROKEN_SUM, RUN = 30, 61, 110, list(range(153, 159))


def _all_months():
    rng = np.random.default_rng(1)
    table = pd.MultiIndex.from_product([SHOPS, MONTHS], names=["shop", "month"]).to_frame(False)
    for name, size in ("food", 4000), ("drink", 1500), ("other", 700), ("power", 300):
        levels = rng.normal(0, 0.3, (len(SHOPS), 1))
        drift = rng.normal(0, 0.01, (len(SHOPS), len(MONTHS))).cumsum(axis=1)
        values = size * np.exp(levels + drift + rng.uniform(-0.03, 0.03, drift.shape))
        table[name] = values.ravel().round().astype(int)
    table.insert(5, "total", table["food"] + table["drink"] + table["other"])
    return table


def _numbered(table):
    return table.set_axis(pd.RangeIndex(2, len(table) + 2))


def true_panel():
    return _numbered(_all_months().query("month < '2024'"))


def next_month():
    """Eight rows, without an error."""
    return _numbered(_all_months().query("month >= '2024'"))


def spoiled_panel():
    true = true_panel()
    table = _numbered(pd.concat([true.loc[: COPY - 1], true.loc[COPY - 1 :]]))
    table.loc[MISSPELT, "shop"] = "Brigthon"
    table.loc[BROKEN_SUM, "drink"] += 900
    table.loc[RUN, "power"] *= 1000
    return table


def csv_of(table):
    return table.to_csv(index=False, lineterminator="\n")
