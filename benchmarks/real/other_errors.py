"""Kinds of error that played no part in choosing the model's constants."""

import zlib

import numpy as np
import pandas as pd

from benchmarks.real.planting import measured

KINDS = ("sign", "digit dropped", "digit doubled", "offset", "swapped", "next column")


def plant_others(
    table: pd.DataFrame, name: str, seed: int, share: float = 0.02
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """As `planting.plant`: an error moves its value by at least the interquartile range."""
    rng = np.random.default_rng([seed, 1, zlib.crc32(name.encode())])
    names = measured(table)
    clean = table[names].to_numpy(float)
    values, kinds = clean.copy(), np.full(clean.shape, "", object)
    least = np.subtract(*np.nanquantile(clean, [0.75, 0.25], axis=0))
    least = np.where(least > 0, least, np.nanstd(clean, axis=0))
    while (kinds != "").sum() < share * np.isfinite(clean).sum():
        kind, (i, j) = KINDS[rng.integers(len(KINDS))], rng.integers(clean.shape)
        beside, value = (j + 1) % len(names), clean[i, j]
        if np.isnan(value) or (kinds[i] != "").any():
            continue
        changes = {j: _wrong(kind, value, clean[i, beside], least[j], rng)}
        if kind == "swapped":
            changes[beside] = value
        if all(abs(new - clean[i, at]) >= least[at] for at, new in changes.items()):
            for at, new in changes.items():
                values[i, at], kinds[i, at] = new, kind
    dirty = table.copy()
    dirty[names] = values
    return dirty, pd.DataFrame(kinds, table.index, names)


def _wrong(
    kind: str, value: float, beside: float, spread: float, rng: np.random.Generator
) -> float:
    if kind == "sign":
        return -value
    if kind == "offset":
        return value + rng.choice([-1, 1]) * rng.uniform(2, 5) * spread
    if kind in ("swapped", "next column"):
        return beside
    text = np.format_float_positional(value, trim="-")
    at = rng.choice([i for i, mark in enumerate(text) if mark.isdigit()])
    typed = text[:at] + text[at] * (2 if kind == "digit doubled" else 0) + text[at + 1 :]
    return float(typed) if typed.strip("-.") else 0.0
